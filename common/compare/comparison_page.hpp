#pragma once

#include <string_view>

#include "common/compare/caveats.hpp"
#include "common/compare/comparison.hpp"
#include "common/report/page.hpp"

namespace wormgait {

/// Writes report.html and figures/ in `folder`, and returns the page's path. `note` stands under the title.
Path write_comparison_page(const Comparison& comparison, std::string_view note, const Path& folder);

// Its parts, which the page of an experiment shares.

Html badge(Verdict verdict);
Html verdict_key(const Comparison& comparison);
Html gait_cards(const Comparison& comparison);
Html caveat_box(std::span<const Caveat> caveats);
Html glossary(const Comparison& comparison);
Html feature_tables(const Comparison& comparison);
Html whole_table(const Comparison& comparison);
Html sides_table(const Comparison& comparison);
Html animals_table(const Comparison& comparison, const Side& side);
Html left_out_list(const Comparison& comparison, std::size_t side);
Html methods(const Comparison& comparison);

}  // namespace wormgait
