#include <fmt/core.h>

#include "common/compare/caveats.hpp"
#include "common/compare/comparison_page.hpp"
#include "common/compare/findings.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "common/support/random.hpp"
#include "tests/support/synthetic_wave.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

const SyntheticWave crawl{.fps = 5, .duration_s = 30};

SyntheticWave crawl_at(double frequency_hz) {
    SyntheticWave wave = crawl;
    wave.frequency_hz = frequency_hz;
    return wave;
}

/// Two folders of skeleton files, "a" and "b".
class Experiment {
public:
    using Edit = std::function<void(Recording&)>;

    /// Animals whose frequency and swing differ from the wave's by the fraction `spread`.
    void add(const char* side, int count, const SyntheticWave& wave, double spread = 0.02, const Edit& edit = {}) {
        for (int animal = 0; animal < count; ++animal) {
            SyntheticWave own = wave;
            own.frequency_hz *= random_.normal(1, spread);
            own.swing_rad *= random_.normal(1, spread);
            Recording recording = own.recording();
            recording.source = Source::video;
            if (edit) {
                edit(recording);
            }
            write_skeleton_file(recording, scratch_ / side / fmt::format("worm-{}.skel.csv", ++files_));
        }
    }

    /// Writes the page too, so that every case draws its figures.
    Comparison compare(const std::vector<std::string>& margins = {}) {
        Comparison comparison = compare_sides(measure_sides({scratch_ / "a", scratch_ / "b"}, {}, 1), Margins(margins));
        page = read_bytes(write_comparison_page(comparison, "", scratch_ / "out"));
        for (const char* leak : {"nan\"", "nan ", "nan<", "inf\"", "inf ", "inf<"}) {
            CHECK_FALSE(contains(page, leak));
        }
        return comparison;
    }

    [[nodiscard]] bool has_figure(const std::string& name) const {
        return exists(scratch_ / "out/figures" / (name + ".svg"));
    }

    std::string page;

private:
    Scratch scratch_;
    Random random_{1};
    int files_ = 0;
};

TEST_CASE("compare: like groups are equivalent and a narrower margin leaves them undecided") {
    Experiment experiment;
    experiment.add("a", 5, crawl);
    experiment.add("b", 5, crawl);
    CHECK(headline(experiment.compare()).verdict == "b moves like a.");
    CHECK(headline(experiment.compare({"frequency=3%"})).verdict == "b is close to a, but a full match is not shown.");
    const Comparison strict = experiment.compare({"0.5%", "amplitude=3"});
    CHECK(headline(strict).verdict.starts_with("Undecided"));
    CHECK(strict.gaits[0][feature::speed].verdict == Verdict::undecided);
    CHECK(strict.gaits[0][feature::amplitude].verdict == Verdict::equivalent);
    CHECK(strict.gaits[0][feature::amplitude].margin == 3);
}

TEST_CASE("compare: forward is matched with forward and reverse with reverse") {
    Experiment experiment;
    experiment.add("a", 4, crawl_at(0.3));
    experiment.add("a", 3, crawl_at(-0.45));
    experiment.add("b", 5, crawl_at(0.45));
    experiment.add("b", 4, crawl_at(-0.45));
    const Comparison comparison = experiment.compare();
    const FeatureComparison& forward = comparison.gaits[0][feature::frequency];
    CHECK(forward.verdict == Verdict::different);
    CHECK(forward.interval.contains(0.15));
    CHECK(forward.effect_size > 5);
    CHECK(forward.p_adjusted > forward.p_value);
    CHECK(comparison.gaits[0].animals(0) == 4);
    CHECK(comparison.gaits[1].animals(0) == 3);
    CHECK(comparison.gaits[1][feature::frequency].verdict == Verdict::equivalent);
    CHECK(contains(headline(comparison).detail, "undulates faster"));
    CHECK_FALSE(contains(headline(comparison).detail, "reverse"));
}

TEST_CASE("compare: sides that share no direction get no verdict") {
    Experiment experiment;
    experiment.add("a", 2, crawl);
    experiment.add("b", 2, crawl_at(-0.3));
    CHECK(headline(experiment.compare()).verdict == "No verdict.");
    CHECK_FALSE(experiment.has_figure("kymographs"));
}

TEST_CASE("compare: an animal counts once however long it is filmed") {
    Experiment experiment;
    experiment.add("a", 2, crawl, 0);
    experiment.add("a", 1, {.frequency_hz = 0.6, .fps = 10, .duration_s = 120}, 0);
    experiment.add("b", 3, crawl);
    const FeatureComparison row = experiment.compare().gaits[0][feature::frequency];
    CHECK(row.sample[0].estimate.mean == within(0.4, 0.01));
    CHECK(row.change.degrees_of_freedom < 4);
    CHECK(row.verdict == Verdict::undecided);
}

TEST_CASE("compare: a side without a scale brings both to body lengths") {
    Experiment experiment;
    experiment.add("a", 3, crawl);
    experiment.add("b", 3, {.length = 90, .unit = Unit::px, .fps = 15});
    const Comparison comparison = experiment.compare();
    const FeatureComparison& speed = comparison.gaits[0][feature::speed];
    CHECK(speed.unit == "bl/s");
    CHECK(speed.sample[0].estimate.mean == within(crawl.axial_speed() / crawl.length, 0.1));
    CHECK(speed.verdict == Verdict::equivalent);
    CHECK(comparison.gaits[0][feature::length].verdict == Verdict::not_compared);
    CHECK(contains(verdict_text(comparison), "b has no scale"));
}

TEST_CASE("compare: a slow camera sets the time window of both sides") {
    Experiment experiment;
    experiment.add("a", 1, {.frequency_hz = 0.5, .fps = 30, .duration_s = 40}, 0);
    experiment.add("b", 1, {.frequency_hz = 0.5, .fps = 2.5, .duration_s = 40}, 0);
    const Comparison comparison = experiment.compare();
    // Over 0.2 s the fast camera would read 5 % more.
    const auto& sample = comparison.gaits[0][feature::angular_velocity(12)].sample;
    CHECK(sample[0].estimate.mean == within(sample[1].estimate.mean, 0.02));
    CHECK(contains(verdict_text(comparison), "over 0.4 s on both sides"));
}

TEST_CASE("compare: without a path or a head the rest is still compared") {
    Experiment experiment;
    experiment.add("a", 2, crawl);
    experiment.add("a", 2, crawl_at(-0.3));
    experiment.add("b", 3, crawl, 0.02, [](Recording& one) { one.path_known = one.head_known = false; });
    const Comparison comparison = experiment.compare();
    REQUIRE(comparison.gaits.size() == 1);
    const StateComparison& moving = comparison.gaits[0];
    CHECK(moving.state == State::moving);
    CHECK(moving.animals(0) == 4);
    CHECK(moving[feature::frequency].verdict == Verdict::equivalent);
    CHECK(moving[feature::speed].note == "b has no path");
    CHECK(moving[feature::angle(3)].note == "b has no known head");
    CHECK(contains(comparison_table(comparison), "\nmoving,angle_03,deg,"));
    CHECK(contains(experiment.page, "b has no known head."));
    CHECK_FALSE(experiment.has_figure("bend-angle"));
}

TEST_CASE("compare: one recording is bootstrapped and is not taken for its strain") {
    Experiment experiment;
    experiment.add("a", 6, crawl, 0.05);
    experiment.add("b", 1, {.frequency_hz = 0.5, .fps = 5, .jitter_bl = 0.001}, 0);
    const Comparison comparison = experiment.compare();
    const StateComparison& forward = comparison.gaits[0];
    CHECK(forward[feature::frequency].verdict == Verdict::different);
    CHECK(forward[feature::frequency].typical == false);
    CHECK(forward[feature::amplitude].typical == true);
    CHECK(contains(comparison_table(comparison), "different,replicates,block_bootstrap,no,"));
    CHECK(contains(verdict_text(comparison), "block bootstrap"));
    CHECK(headline(comparison).verdict == "b (one animal) moves differently from a.");
    CHECK(contains(experiment.page, "not its strain"));
}

TEST_CASE("compare: a tiny difference between two perfectly regular runs is significant and still equivalent") {
    Experiment experiment;
    const auto simulate = [](Recording& one) { one.source = Source::sim; };
    experiment.add("a", 1, {.frequency_hz = 0.3, .fps = 5, .duration_s = 100}, 0, simulate);
    experiment.add("b", 1, {.frequency_hz = 0.306, .fps = 5, .duration_s = 100}, 0, simulate);
    const Comparison comparison = experiment.compare();
    CHECK(comparison.gaits[0][feature::frequency].p_adjusted < 0.001);
    CHECK(headline(comparison).verdict == "b moves like a.");
    CHECK(contains(experiment.page, "cycles are all but identical"));
}

TEST_CASE("compare: two undulations give means but no test") {
    Experiment experiment;
    experiment.add("a", 4, crawl);
    experiment.add("b", 1, {.frequency_hz = 0.6, .fps = 15, .duration_s = 3.5}, 0);
    const Comparison comparison = experiment.compare();
    const StateComparison& forward = comparison.gaits[0];
    CHECK(forward[feature::frequency].change.mean == within(0.3, 0.1));
    CHECK(std::isnan(forward[feature::frequency].p_value));
    CHECK(forward.tally(Verdict::undecided) == forward.compared());
    CHECK(contains(verdict_text(comparison), "too few to test"));
}

TEST_CASE("compare: a brief swim is long enough where a brief crawl is not") {
    Experiment experiment;
    experiment.add("a", 3, {.frequency_hz = 2, .duration_s = 1.7});
    experiment.add("b", 3, {.frequency_hz = 2, .duration_s = 1.7});
    experiment.add("b", 2, {.frequency_hz = 0.5, .duration_s = 1.7});
    CHECK(experiment.compare().gaits[0].animals(1) == 3);
}

TEST_CASE("compare: strains name the sides and unlike conditions are pointed out") {
    Experiment experiment;
    const auto kept = [](const char* condition) {
        return [=](Recording& one) { one.metadata = {{"strain", "N2"}, {"condition", condition}}; };
    };
    experiment.add("a", 3, crawl, 0.02, kept("on food"));
    experiment.add("b", 3, crawl, 0.02, kept("off food"));
    const Comparison comparison = experiment.compare();
    CHECK(comparison.side(1).label == "N2 (off food)");
    CHECK(caveats(comparison).at(0).fact.starts_with("The conditions differ"));
    experiment.add("b", 1, crawl, 0, [](Recording& one) { one.metadata = {{"strain", "goa-1"}}; });
    CHECK(contains(verdict_text(experiment.compare()), "b mixes strains: N2 and goa-1"));
}

TEST_CASE("compare: stimulated runs among others are a mixture of models") {
    Experiment experiment;
    const auto simulated = [](Recording& one) {
        one.source = Source::sim;
        one.metadata = {{"engine", "planar"}};
    };
    experiment.add("a", 2, crawl, 0.02, simulated);
    experiment.add("b", 1, crawl, 0.02, simulated);
    experiment.add("b", 1, crawl, 0.02, [&](Recording& one) {
        simulated(one);
        one.set_metadata("stimulated", "AVA");
    });
    const std::string text = verdict_text(experiment.compare());
    CHECK(contains(text, "b mixes models: planar and planar stimulated=AVA."));
    CHECK_FALSE(contains(text, "a mixes models"));
}

TEST_CASE("compare: a length that no worm has is doubted, but only in micrometres") {
    const auto shrunk = [](Unit unit) {
        return [=](Recording& one) {
            one.unit = unit;
            for (Frame& frame : one.tracks[0].frames) {
                for (Point& point : frame.midline.value()) {
                    point = point / 10;
                }
            }
        };
    };
    Experiment experiment;
    experiment.add("a", 2, crawl);
    experiment.add("b", 1, crawl, 0.02, shrunk(Unit::px));
    CHECK_FALSE(contains(verdict_text(experiment.compare()), "probably wrong"));
    experiment.add("b", 1, crawl, 0.02, shrunk(Unit::um));
    CHECK(contains(verdict_text(experiment.compare()), "The scale of b (1 of 2 animals) is probably wrong. A worm is"));
    CHECK(contains(experiment.page, "Check the unit of worm-4,"));
}

TEST_CASE("compare: what is left out is named") {
    Experiment experiment;
    experiment.add("a", 2, crawl, 0.02, [](Recording& one) { lose_frames(one.tracks[0], 10, 20); });
    experiment.add("a", 1, crawl, 0,
                   [](Recording& one) { lose_frames(one.tracks[0], 0, one.tracks[0].frames.size()); });
    experiment.add("a", 1, crawl_at(0));
    experiment.add("b", 2, crawl);
    CHECK(experiment.compare().gaits[0].animals(0) == 2);
    CHECK(contains(experiment.page, "No frame has a midline in worm-3."));
    CHECK(contains(experiment.page, "none of that state: worm-4."));
    CHECK(contains(experiment.page, "frames have no midline: 20 lost."));
}

TEST_CASE("compare: the page stays small with hundreds of animals") {
    Experiment experiment;
    experiment.add("a", 150, {.fps = 5, .duration_s = 8});
    experiment.add("b", 150, {.fps = 5, .duration_s = 8});
    CHECK(experiment.compare().gaits[0].animals(1) == 150);
    CHECK(experiment.page.size() < 400'000);
}

TEST_CASE("compare: the narrowest margin rule wins and a doubtful one is refused") {
    const Margins margins(std::vector<std::string>{"angle_03=1.5", "angle=20%", "10%"});
    CHECK(margins[feature::angle(3)].size == 1.5);
    CHECK_FALSE(margins[feature::angle(3)].relative);
    CHECK(margins[feature::angle(4)].size == 0.2);
    CHECK(margins[feature::speed].size == 0.1);
    CHECK(margins.describe(Unit::um) == "10% (angle: 20%, angle_03: 1.5 °)");
    const auto refusal = [](const std::string& rule) { return error_of([&] { (void)Margins(std::array{rule}); }); };
    CHECK(contains(refusal("0.1"), "is a percentage"));
    CHECK(contains(refusal("sped=10%"), "Did you mean 'speed'?"));
    for (const char* rule : {"", "%", "-5%", "100%", "speed=", "speed=nan", "speed=0"}) {
        CHECK(contains(refusal(rule), "above 0"));
    }
}

}  // namespace
}  // namespace wormgait::test
