// The plugin's part of -ftime-report: the time of each phase, and the work that it has counted.
#pragma once

namespace looptile {

void register_timing(const char *plugin);

} // namespace looptile
