// All the plans for a Nest, over all of its reshapings, best first.
#pragma once

#include "transform/space/subject.h"

namespace looptile {

struct Entry {
  Subject *subject;
  Step root;
  double score; // 1 is the loops as they stand

  Plan plan() const { return {subject->reshapes(), {{{}, root}}}; }
};

class Ranking {
public:
  // `lifted` must outlive it.
  Ranking(const Nest &lifted, const Request &request);

  // Searches on the first call.
  const std::vector<Entry> &entries();
  // The normal form after these rewrites. Throws the Refusal "plan" if one does not apply.
  Subject &subject(const std::vector<std::string> &reshapes);

  // Whether the entry beats the original loops by more than the model is likely to err.
  bool is_worthwhile(const Entry &entry) const;

  // The entry's plan, with conditions that leave the sizes at which it would lose to a lighter arm
  // or to the original loops. A plan that the user has picked keeps all but the smallest sizes.
  Plan for_all_sizes(const Entry &entry, bool is_picked);

private:
  Subject *try_reshapes(const std::vector<std::string> &reshapes);
  double original_cycles(const Site &site) const;

  const Request &request_;
  Subject original_;
  Step original_order_;
  std::map<std::vector<std::string>, std::unique_ptr<Subject>> subjects_;
  std::optional<std::vector<Entry>> entries_;
  std::optional<Polyhedron> least_counts_;
};

} // namespace looptile
