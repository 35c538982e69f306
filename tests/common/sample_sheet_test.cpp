#include "common/experiment/sample_sheet.hpp"

#include <random>

#include "common/compare/families.hpp"
#include "common/support/table_reader.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

struct Sheet {
    Scratch scratch;

    [[nodiscard]] std::vector<SheetRow> read(std::string_view bytes) const {
        write_file(scratch / "sheet.csv", bytes);
        return read_sample_sheet(scratch / "sheet.csv");
    }
};

TEST_CASE_FIXTURE(Sheet, "a sample sheet reads the same however it was saved and its columns are spelt") {
    std::string wide = "\xff\xfe";
    for (const char c : std::string("file\tgroup\tfps\tum_per_px\r\nday1/a.avi\twild type\t12.5\t8.25\r\n")) {
        wide += {c, '\0'};
    }
    for (const std::string& bytes : std::vector<std::string>{
             "file,group,fps,um_per_px\nday1/a.avi,wild type,12.5,8.25",
             "\xef\xbb\xbfsep=;\r\n File name ;GROUP;Frame rate;Scale (µm/px);\r\n;;;\r\nday1\\a.avi;wild "
             "type;12,5;8,25;\r\n",
             "file;group;FPS;scale;\"by, on, at, for, with, and\"\nday1/a.avi;wild\u00a0type\u00a0;12,5;8,25;x\n",
             wide}) {
        CAPTURE(bytes);
        const std::vector<SheetRow> rows = read(bytes);
        REQUIRE(rows.size() == 1);
        CHECK(rows[0].file == scratch / "day1/a.avi");
        CHECK(rows[0].group == "wild type");
        CHECK(rows[0].setting("fps") == "12.5");
        CHECK(rows[0].setting("um_per_px") == "8.25");
    }
}

TEST_CASE_FIXTURE(Sheet, "a sample sheet names its videos apart - whatever skeleton files it lists") {
    const auto rows = read("file,name\nd1/v.avi\nd2/v.avi\nw.mp4\nw.skel.csv\nx.avi,plate 3\n");
    REQUIRE(rows.size() == 5);
    CHECK(rows[0].name == "d1-v");
    CHECK(rows[1].name == "d2-v");
    CHECK(rows[2].name == "w");
    CHECK(rows[3].tracked);
    CHECK(rows[4].name == "plate 3");
}

TEST_CASE_FIXTURE(Sheet, "a wrong sample sheet is refused with the line and the cause") {
    for (const auto& wrong : std::vector<std::pair<std::string, std::string>>{
             {"file,group\na.avi,N2\n./a.avi,N2\n", "would count twice"},
             {"file,name\na.avi\nb.avi,A\n", "line 3: the name 'A' is taken"},
             {"file,name\na.avi,day1/a\n", "cannot name a result"},
             {"file,fps\na.avi,0\n", "line 2: fps is '0'"},
             {"file,fps\na.avi,12,5\n", "decimal commas"},
             {"file,fps,Frame rate\na.avi,1,2\n", "both give fps"},
             {"file,group\n,N2\n", "names no file"},
             {"movie,group\na.avi,N2\n", "no column 'file'"},
             {"file,group\n", "no rows"}}) {
        CHECK_MESSAGE(contains(error_of([&] { (void)read(wrong.first); }), wrong.second), wrong.first);
    }
}

TEST_CASE("a label is the same after a data frame has made it a decimal") {
    TableReader table("a,b,c\n1.0,1.10,v1.0\n", "table");
    REQUIRE(table.next_row());
    CHECK(table.label(0) == "1");
    CHECK(table.label(1) == "1.10");
    CHECK(table.label(2) == "v1.0");
}

TEST_CASE("a mark that may group thousands is refused unless another number shows it to be decimal") {
    const auto sum = [](const char* text) {
        TableReader table(text, "table");
        double total = 0;
        while (table.next_row()) {
            total += table.number(table.column("x_um"));
        }
        return total;
    };
    CHECK(contains(error_of([&] { sum("t;x_um\n0;900\n1;1.500\n"); }), "line 3: in '1.500'"));
    CHECK(contains(error_of([&] { sum("t\tx_um\n0\t-1,500\n"); }), "decimals or thousands"));
    CHECK(sum("t;X (µm)\n0;1.500\n1;0.250\n2;1.500\n") == 3.25);
    CHECK(sum("t;x um\n0;1,500\n") == 1.5);
}

TEST_CASE("correction across groups matches a worked example - and changes nothing for one group") {
    // Within: (0.002, 0.02) and (0.8, 0.8). Up to the level 0.8 only the first is picked, which doubles its values.
    const auto adjusted = adjust_families({{0.001, 0.02, NAN}, {0.5, 0.8}, {NAN}});
    CHECK(adjusted[0][0] == within(0.004, 1e-9));
    CHECK(adjusted[0][1] == within(0.04, 1e-9));
    CHECK(std::isnan(adjusted[0][2]));
    CHECK(adjusted[1][0] == within(0.8, 1e-9));
    const std::vector<double> alone{0.01, 0.04, 0.03, 0.5};
    CHECK(adjust_families({alone})[0] == adjust_p_values(alone));
}

TEST_CASE("correction across groups keeps strong mutants from making the others look different") {
    constexpr int trials = 200;
    constexpr int mutants = 10;
    std::mt19937 random(1);
    double false_share = 0;
    for (int trial = 0; trial < trials; ++trial) {
        std::vector<std::vector<double>> groups(40, std::vector<double>(58, 1e-6));
        for (std::vector<double>& group : std::span(groups).subspan(mutants)) {
            std::ranges::generate(group, [&] { return (random() + 0.5) / 4294967296.0; });
        }
        const double called = std::ranges::count_if(adjust_families(groups), [](const std::vector<double>& group) {
            return *std::ranges::min_element(group) < 0.05;
        });
        REQUIRE(called >= mutants);
        false_share += (called - mutants) / called / trials;
    }
    MESSAGE("groups falsely called different: ", 100 * false_share, " %");
    CHECK(false_share < 0.05);
}

}  // namespace
}  // namespace wormgait::test
