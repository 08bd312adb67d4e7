// The reshapings of a Nest, each made when it is first asked for.
#pragma once

#include "transform/schedule/nest_variant.h"

namespace looptile {

class Variants {
public:
  // The arguments must outlive it. Searches look at the variants at `sizes`.
  Variants(const Nest &lifted, const Request &request, const Sizes &sizes)
      : lifted_(lifted), request_(request), sizes_(sizes) {}

  // The normal form after these rewrites. Throws Cause::Plan if one does not apply.
  NestVariant &named(const std::vector<std::string> &reshapes);
  // Those that a search should try.
  std::vector<NestVariant *> all();

private:
  NestVariant *find(const std::vector<std::string> &reshapes);

  const Nest &lifted_;
  const Request &request_;
  const Sizes &sizes_;
  std::map<std::vector<std::string>, std::unique_ptr<NestVariant>> made_;
};

} // namespace looptile
