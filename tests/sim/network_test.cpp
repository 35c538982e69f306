#include "sim/controller/network/network.hpp"

#include <algorithm>
#include <cmath>

#include "common/support/error.hpp"
#include "sim/config/config_file.hpp"
#include "sim/controller/network/circuit.hpp"
#include "sim/run/simulation.hpp"
#include "tests/sim/sim_support.hpp"
#include "tests/support/test_support.hpp"

using namespace wormgait;
using namespace wormgait::test;

namespace {

using Settings = std::vector<std::string>;

/// Two neurons, A and B, and whatever `lists` says of `controller.network`.
Config pair_of_neurons(const Settings& lists) {
    Config config =
        with(Config(), {"controller.type=network", R"(controller.network.neurons=[{"name":"A"},{"name":"B"}])",
                        R"(controller.network.outputs=[{"neuron":"A","command":"forward"}])"});
    for (const std::string& list : lists) {
        apply_setting(config, "controller.network." + list);
    }
    return config;
}

/// The activities at `end_s`, with no body. The attractant is `before` in the first second, and then `after`.
std::vector<double> activities_at(const Config& config, double end_s, double before = 0, double after = 0) {
    const auto network = make_network(config, Random(5));
    const double step_s = config.number("step_s");
    const BodyShape shape{};
    for (int step = 0; step < std::lround(end_s / step_s); ++step) {
        Senses senses{shape};
        senses.stimuli[stimulus::attractant] = step < std::lround(1 / step_s) ? before : after;
        network->activate(senses, step * step_s);
    }
    return {network->neuron_activities().begin(), network->neuron_activities().end()};
}

std::vector<Track> worms(const char* preset, int count, const Settings& settings = {}) {
    std::vector<Config> configs(count, with(read_config(preset), settings));
    for (int run = 0; run < count; ++run) {
        configs[run].set("seed", 77).set("first_run", run + 1);
    }
    std::vector<Track> tracks;
    for (const RunResult& result : simulate_all(configs, 1)) {
        REQUIRE(result.error.empty());
        tracks.push_back(result.recording.value().tracks.at(0));
    }
    return tracks;
}

/// The middle's mean speed along the body, toward the head, in um/s.
double speed(const Track& worm, double start_s, double end_s) {
    double travel_um = 0;
    for (std::size_t i = 1; i < worm.frames.size(); ++i) {
        if (worm.frames[i].time_s > start_s + 1e-6 && worm.frames[i].time_s < end_s + 1e-6) {
            const Midline& now = worm.frames[i].midline.value();
            travel_um +=
                dot(now[12] - worm.frames[i - 1].midline.value()[12], now[11] - now[13]) / distance(now[11], now[13]);
        }
    }
    return travel_um / (end_s - start_s);
}

std::ptrdiff_t count_near_source(const std::vector<Track>& tracks, double radius_um) {
    return std::ranges::count_if(tracks, [&](const Track& worm) {
        return std::ranges::any_of(worm.frames, [&](const Frame& frame) {
            return distance(frame.midline.value()[0], {3000, 0}) < radius_um;
        });
    });
}

const std::string no_front = R"(ablate=["ALM","AVM"])";

}  // namespace

TEST_CASE("network: a neuron rises and falls with its two time constants") {
    const Config config = pair_of_neurons({R"(neurons=[{"name":"A","rise_s":0.5,"fall_s":2}])",
                                           R"(sensors=[{"neuron":"A","sense":"attractant","weight":0.4}])"});
    const double peak = 0.8 * (1 - std::exp(-2));
    CHECK(activities_at(config, 1, 2, 0)[0] == within(peak, 0.01));
    CHECK(activities_at(config, 3, 2, 0)[0] == within(peak * std::exp(-1), 0.01));
}

TEST_CASE("network: synapses add with their signs, and the input is cut off at 0 and 1") {
    const auto b_with = [](double weight) {
        return activities_at(
            pair_of_neurons({R"(neurons=[{"name":"A","bias":0.5},{"name":"B","bias":0.3}])",
                             R"(synapses=[{"from":"A","to":"B","weight":1}])",
                             fmt::format(R"(synapses+=[{{"from":"a","to":"b","weight":{}}}])", weight)}),
            3)[1];
    };
    CHECK(b_with(-1.4) == within(0.1, 1e-6));
    CHECK(b_with(9) == within(1, 1e-6));
    CHECK(b_with(-9) < 1e-6);
}

TEST_CASE("network: a gap junction of any strength shares activity, and an ablated neuron draws none") {
    for (const double weight : {0.5, 900.0}) {
        const Config config =
            pair_of_neurons({R"(neurons=[{"name":"A","bias":1},{"name":"B"}])",
                             fmt::format(R"(gap_junctions=[{{"from":"B","to":"A","weight":{}}}])", weight)});
        CHECK(activities_at(config, 2)[1] == within(weight / (1 + 2 * weight), 1e-6));
        CHECK(activities_at(config, 0.1)[0] + activities_at(config, 0.1)[1] == within(1 - std::exp(-1), 0.02));
        const std::vector<double> alone =
            activities_at(with(config, {R"(ablate=["B"])", R"(stimulate=[{"name":"B","time_s":1.9}])"}), 2);
        CHECK(alone[0] == within(1, 1e-6));
        CHECK(alone[1] == 0);
    }
}

TEST_CASE("network: adapting sensors make ON and OFF cells, which can feel ratios within a range") {
    const Config config = pair_of_neurons({R"(sensors=[
        {"neuron":"A","sense":"attractant","adapt_s":1,"log_above":0.001,"high":500},
        {"neuron":"B","sense":"attractant","adapt_s":1,"weight":-1}])"});
    const double left = (std::exp(-1) - std::exp(-10)) / 0.9;  // After 1 s, through a neuron of 0.1 s.
    CHECK(activities_at(config, 1, 1, 1) == std::vector<double>{0, 0});
    CHECK(activities_at(config, 2, 1, 2)[0] == within(std::log(2) * left, 0.01));
    CHECK(activities_at(config, 2, 100, 200)[0] == within(std::log(2) * left, 0.01));
    CHECK(activities_at(config, 2, 600, 900)[0] == 0);
    CHECK(activities_at(config, 2, 1, 2)[1] == 0);
    CHECK(activities_at(config, 2, 2, 1.5)[1] == within(0.5 * left, 0.01));
}

TEST_CASE("network: 300 noisy neurons give nearly the same activities at any step") {
    Random random(3);
    Settings lists{"neurons=[", "synapses=[", "gap_junctions=["};
    for (int i = 0; i < 300; ++i) {
        lists[0] += fmt::format(R"({{"name":"N{}","bias":0.5,"noise":0.2}},)", i);
        for (int k = 0; k < 15; ++k) {
            lists[1] += fmt::format(R"({{"from":"N{}","to":"N{}","weight":{}}},)", random.index(300), i,
                                    random.uniform(-0.3, 0.3));
        }
        lists[2] += fmt::format(R"({{"from":"N{}","to":"N{}","weight":2}},)", i, (i + 1) % 300);
    }
    for (std::string& list : lists) {
        list.back() = ']';
    }
    lists.emplace_back(R"(outputs=[{"neuron":"N0","command":"forward"}])");
    const Config config = pair_of_neurons(lists);
    const std::vector<double> coarse = activities_at(config, 3);
    const std::vector<double> fine = activities_at(with(config, {"step_s=0.001"}), 3);
    CHECK(std::ranges::equal(coarse, fine, [](double a, double b) { return std::abs(a - b) < 0.005; }));
    CHECK(std::abs(activities_at(config, 5)[0] - coarse[0]) > 0.01);
}

TEST_CASE("network: a faulty circuit is refused before the run, with its place") {
    const std::vector<std::pair<std::string, std::string>> faults{
        {R"(neurons+=[{"name":"a"}])", R"(item 3 of controller.network.neurons: the name "a" is taken by item 1)"},
        {R"(neurons+=[{"name":"vl07"}])", "name of a muscle"},
        {R"(neurons+=[{"name":"t"}])", "time column"},
        {R"(neurons+=[{"name":"=A,B"}])", "cannot name a neuron"},
        {R"(neurons+=[{"name":""}])", "cannot name a neuron"},
        {"neurons=[]", "neurons is empty"},
        {"outputs=[]", "outputs is empty"},
        {"noise_s+=[1]", "is not a list"},
        {"neurons+=3", "must be a list"},
        {R"(synapses=[{"from":"A","to":"BB","weight":1}])", R"(no neuron is named "BB". Did you mean "B"?)"},
        {R"(gap_junctions=[{"from":"A","to":"a","weight":1}])", "to itself"},
        {R"(gap_junctions=[{"from":"A","to":"B","weight":1000}])", "Scale their weights down"},
        {R"(sensors=[{"neuron":"A","sense":"tap","low":2,"high":1}])", "low is not below high"}};
    for (const auto& fault : faults) {
        CAPTURE(fault.first);
        CHECK(contains(error_of([&] { check_config(pair_of_neurons({fault.first})); }), fault.second));
    }
}

TEST_CASE("network: every stimulus can be sensed") {
    for (std::size_t sense = 0; sense <= stimulus::count; ++sense) {
        const std::string sensors = fmt::format(R"(sensors=[{{"neuron":"A","sense":"{}"}}])",
                                                sense < stimulus::count ? stimulus_names[sense] : "head_bend");
        CHECK(Circuit::from_config(pair_of_neurons({sensors})).sensors.at(0).sense == sense);
    }
}

TEST_CASE("network: a front touch, or AVA, reverses the worm within a second, and it resumes") {
    for (const auto& group :
         {worms("touch-front", 4), worms("touch-circuit", 4, {R"(stimulate=[{"name":"AVA","time_s":10}])"})}) {
        for (const Track& worm : group) {
            CHECK(speed(worm, 7, 10) > 150);
            CHECK(speed(worm, 10.6, 11) < -100);
            CHECK(speed(worm, 24, 28) > 150);
        }
    }
    CHECK(std::ranges::count_if(worms("tap", 12), [](const Track& worm) { return speed(worm, 11, 12) < 0; }) > 6);
}

TEST_CASE("network: without ALM and AVM a front touch does nothing, and a rear touch still speeds the worm up") {
    for (const Track& worm : worms("touch-front", 4, {no_front})) {
        CHECK(speed(worm, 10, 13) == within(speed(worm, 7, 10), 0.05));
    }
    for (const auto& group : {worms("touch-rear", 4), worms("touch-rear", 4, {no_front})}) {
        for (const Track& worm : group) {
            CHECK(speed(worm, 10, 13) > 1.25 * speed(worm, 7, 10));
        }
    }
}

TEST_CASE("network: the worm backs away from the plate's edge, by ASH") {
    const auto backs = [](const Track& worm) {
        for (int start_s = 2; start_s < 13; ++start_s) {
            if (speed(worm, start_s, start_s + 2) < -150) {
                return true;
            }
        }
        return false;
    };
    const std::string plate = "environment.plate_radius_um=2000";
    CHECK(std::ranges::all_of(worms("touch-circuit", 4, {plate, "duration_s=15"}), backs));
    CHECK(std::ranges::none_of(worms("touch-circuit", 4, {plate, "duration_s=15", R"(ablate=["ASH"])"}), backs));
}

TEST_CASE("network: worms find food by ASE, and keep away from a repellent") {
    CHECK(count_near_source(worms("chemotaxis", 50), 1000) >= 40);
    CHECK(count_near_source(worms("chemotaxis", 24, {R"(ablate=["ASE*"])"}), 1000) <= 5);
    CHECK(count_near_source(worms("repellent", 16), 2000) <= 1);
    CHECK(count_near_source(worms("repellent", 16, {"environment.repellents=[]"}), 2000) >= 6);
}

TEST_CASE("network: worms gather at the temperature that they prefer, from either side") {
    for (const char* start : {"environment.start.x_um=10000", "environment.start.x_um=-10000"}) {
        CHECK(std::ranges::count_if(worms("thermotaxis", 8, {start}), [](const Track& worm) {
                  return std::abs(worm.frames.back().midline.value()[0].x) < 5000;
              }) >= 6);
    }
}
