// The plans for a Nest, over all of its reshapings, best first.
#pragma once

#include "transform/schedule/arms.h"
#include "transform/schedule/variants.h"

namespace looptile {

// A narrow search tries one or two of each thing, and takes a fraction of the time.
enum class Breadth { Narrow, Wide };

class Ranking {
public:
  // `lifted` must outlive it.
  Ranking(const Nest &lifted, const Request &request);

  const Nest &lifted() const { return lifted_; }
  const Request &request() const { return request_; }
  const Shapes &shapes() const { return shapes_; }
  const NestVariant &original() const { return original_; }
  ArmChooser &chooser() { return chooser_; }
  Variants &variants() { return variants_; }

  // At large sizes. Each search is made once.
  const std::vector<Entry> &entries_of(NestVariant &variant, Breadth breadth);
  // By wide searches of all the variants.
  std::vector<Entry> entries();
  // The same at other sizes.
  std::vector<Entry> entries_at(const Sizes &sizes);
  std::vector<Entry> entries_at(const Sizes &sizes, NestVariant &variant, Breadth breadth);

  bool is_allowed(const Entry &entry) const;
  // Whether the nest has only one outermost loop, or the entry makes some of them share a step.
  bool holds_together(const Entry &entry) const;
  // Forward substitution fuses too: it moves the loop that fills a temporary into its readers.
  bool has_absorbed_loops(const NestVariant &variant) const;

private:
  std::vector<Entry> search_from(PartialSchedule whole, NestVariant &variant, const Sizes &sizes,
                                 Breadth breadth);

  const Nest &lifted_;
  const Request &request_;
  Shapes shapes_;
  NestVariant original_;
  ArmChooser chooser_;
  Variants variants_;
  std::map<std::pair<const NestVariant *, Breadth>, std::vector<Entry>> searched_;
};

// Adds `more`, and puts the best first.
void merge_entries(std::vector<Entry> &entries, const std::vector<Entry> &more);

} // namespace looptile
