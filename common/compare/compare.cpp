#include "common/compare/compare.hpp"

#include "common/compare/comparison_page.hpp"
#include "common/compare/findings.hpp"
#include "common/support/console.hpp"

namespace wormgait {

ExitStatus run_compare(const CompareRequest& request) {
    if (request.inputs[0].empty() || request.inputs[1].empty() || request.output.empty()) {
        throw UsageError("A, B or the output folder is an empty name. Check the variables in the command.");
    }
    const Margins margins(request.margins);
    Sides sides = measure_sides(request.inputs, request.labels, request.jobs);
    ExitStatus status = ExitStatus::done;
    for (const Side& side : sides.side) {
        for (const std::string& failure : side.failures) {
            print_error(failure);
            status = ExitStatus::input_failed;
        }
        for (const std::string& name : side.empty) {
            print_warning(fmt::format("{}: no frame has a midline, so it is left out.", name));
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
