#include "common/compare/compare.hpp"

#include "common/compare/comparison_page.hpp"
#include "common/compare/findings.hpp"
#include "common/support/observer.hpp"

namespace wormgait {

Receipt claim_report(const CompareRequest& request) {
    Recipe recipe{{"command", "compare"}, {"--control", request.control}};
    for (const auto& [key, path] : {std::pair("A", request.inputs[0]),
                                    {"B", request.inputs[1]},
                                    {"--groups", request.sheet},
                                    {"--results", request.results}}) {
        recipe[key] = path.empty() ? Path() : seen_from(request.output, path);
    }
    for (const std::string& margin : request.margins) {
        recipe["--margin"] += (recipe["--margin"].empty() ? "" : " ") + margin;
    }
    if (request.keep_sharp) {
        recipe["--keep-sharp"] = "yes";
    }
    protect_inputs({request.inputs[0], request.inputs[1], request.sheet}, {request.output / "comparison.csv"});
    Receipt receipt(request.output / "report.html", recipe);
    receipt.check(request.force);
    return receipt;
}

ExitStatus run_compare(const CompareRequest& request) {
    if (request.inputs[0].empty() || request.inputs[1].empty() || request.output.empty()) {
        throw UsageError("A, B or the output folder is missing or an empty name. Give A and B, or --groups SHEET.csv.");
    }
    const Margins margins(request.margins);
    const Receipt receipt = claim_report(request);
    Sides sides = measure_sides(request.inputs, request.labels, request.jobs, request.keep_sharp);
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
    receipt.store();
    write_file(request.output / "comparison.csv", comparison_table(comparison));
    const Path page = write_comparison_page(comparison, request.note, request.output);
    if (Observer* observer = Observing::current()) {
        observer->on_message(Observer::Level::note, verdict_text(comparison));
    } else {
        fmt::print("{}\nReport: {}\n", verdict_text(comparison), page.string());
    }
    return status;
}

}  // namespace wormgait
