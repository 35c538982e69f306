#include "common/compare/compare.hpp"

#include "common/compare/comparison_page.hpp"
#include "common/compare/findings.hpp"

namespace wormgait {

ExitStatus run_compare(const CompareRequest& request) {
    if (request.inputs[0].empty() || request.inputs[1].empty() || request.output.empty()) {
        throw UsageError("A, B or the output folder is missing or an empty name. Give A and B, or --groups SHEET.csv.");
    }
    const Margins margins(request.margins);
    Sides sides = measure_sides(request.inputs, request.labels, request.jobs);
    ExitStatus status = ExitStatus::done;
    for (const Side& side : sides.side) {
        if (!report_unused_files(side)) {
            status = ExitStatus::input_failed;
        }
    }
    for (const Side& side : sides.side) {
        if (side.animals.empty()) {
            throw InputError("{}: nothing to compare on this side. Give skeleton files that have midlines.",
                             side.input.string());
        }
    }
    const Comparison comparison = compare_sides(std::move(sides), margins);
    const Path page = write_comparison_page(comparison, request.note, request.output);
    write_file(request.output / "comparison.csv", comparison_table(comparison));
    fmt::print("{}\nReport: {}\n", verdict_text(comparison), page.string());
    return status;
}

}  // namespace wormgait
