#include <algorithm>

#include "common/features/features.hpp"
#include "common/skeleton/skeleton_file.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

TrackFeatures measure_file(const Path& path, std::size_t worm = 0) {
    const Recording recording = read_skeleton_file(data_path(path));
    return measure_features(recording, recording.tracks.at(worm));
}

std::vector<Bout> bouts_of(const TrackFeatures& features, State state) {
    std::vector<Bout> bouts = features.bouts;
    std::erase_if(bouts, [&](const Bout& bout) { return bout.state != state; });
    return bouts;
}

TEST_CASE("features: cb4853 matches the values of the lab that filmed it" * needs_data()) {
    const TrackFeatures features = measure_file("tracks/cb4853/forward.skel.csv");
    CHECK(frames_in(features, State::forward) == frames_in(features, State::all));
    CHECK(summarise(features, State::all, feature::speed).mean == within(222, 0.01));
    CHECK(summarise(features, State::all, feature::amplitude).mean == within(15.3, 0.01));
    CHECK(summarise(features, State::all, feature::midbody_speed).median == within(275, 0.1));
    CHECK(summarise(features, State::all, feature::frequency).median == within(0.442, 0.1));
    CHECK(summarise(features, State::all, feature::max_amplitude).median == within(130.7, 0.1));
}

TEST_CASE("features: goa-1 undulates faster than N2, and unc-38 slower" * needs_data()) {
    std::vector<double> wild_hz;
    for (const Path& file : find_skeleton_files({data_path("tracks/n2-on-food")})) {
        const TrackFeatures features = measure_file(file);
        wild_hz.push_back(summarise(features, State::forward, feature::frequency).mean);
        CHECK(frames_in(features, State::forward) > frames_in(features, State::reverse));
        CHECK(frames_in(features, State::pause) > 0);
    }
    REQUIRE(wild_hz.size() == 5);
    for (const Path& file : find_skeleton_files({data_path("tracks/mutants-on-food")})) {
        const double mutant_hz = summarise(measure_file(file), State::forward, feature::frequency).mean;
        const bool is_goa = recording_name(file).starts_with("goa-1");
        CHECK((is_goa ? mutant_hz > std::ranges::max(wild_hz) : mutant_hz < std::ranges::min(wild_hz)));
    }
}

TEST_CASE("features: the reversals of the crawl-crops reference are found, and no others" * needs_data()) {
    const TrackFeatures features = measure_file("videos/crawl-crops/reference.skel.csv");
    // The video also reverses in frames 0-36, but the reference has no midline before frame 152.
    const std::vector<std::pair<int, int>> expected{{289, 353}, {792, 842}, {904, 946}};
    const std::vector<Bout> found = bouts_of(features, State::reverse);
    REQUIRE(found.size() == expected.size());
    for (std::size_t i = 0; i < found.size(); ++i) {
        CHECK(std::abs(static_cast<int>(found[i].begin) - expected[i].first) <= 8);
        CHECK(std::abs(static_cast<int>(found[i].end) - expected[i].second) <= 8);
    }
    CHECK(bouts_of(features, State::turn).size() == 4);
}

TEST_CASE("features: an omega and a delta turn each follow their reversal" * needs_data()) {
    for (const auto& [file, from_s, to_s] : {std::tuple{"tracks/turns/omega-turn.skel.csv", 6.2, 10.4},
                                             std::tuple{"tracks/turns/delta-turn.skel.csv", 1.3, 3.7}}) {
        const TrackFeatures features = measure_file(file);
        const std::vector<Bout> reversals = bouts_of(features, State::reverse);
        const std::vector<Bout> turns = bouts_of(features, State::turn);
        REQUIRE(reversals.size() == 1);
        REQUIRE(turns.size() == 1);
        CHECK(std::abs(features.time_s[reversals[0].begin] - from_s) < 0.2);
        CHECK(std::abs(features.time_s[reversals[0].end] - to_s) < 0.2);
        CHECK(std::abs(features.time_s[turns[0].begin] - to_s) < 0.5);
    }
}

TEST_CASE("features: a real swimmer with an unknown head moves and has a frequency" * needs_data()) {
    const TrackFeatures swimmer = measure_file("videos/swim-five/reference.skel.csv", 1);
    CHECK(frames_in(swimmer, State::moving) == swimmer.states.size());
    CHECK(summarise(swimmer, State::moving, feature::frequency).n > 0);
    const TrackFeatures still = measure_file("videos/swim-five/reference.skel.csv", 2);
    CHECK(summarise(still, State::all, feature::frequency).n == 0);
}

}  // namespace
}  // namespace wormgait::test
