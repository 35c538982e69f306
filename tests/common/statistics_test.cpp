#include <algorithm>
#include <array>
#include <numbers>

#include "common/statistics/inference.hpp"
#include "common/support/random.hpp"
#include "tests/support/test_support.hpp"

namespace wormgait::test {
namespace {

// Student's sleep data (1908), whose tests are the example in R's manual.
constexpr std::array first_drug{0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0.0, 2.0};
constexpr std::array second_drug{1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4};

Estimate draw_sample(Random& random, int count, double mean, double sd) {
    std::vector<double> values(count);
    for (double& value : values) {
        value = random.normal(mean, sd);
    }
    return estimate_mean(values);
}

constexpr double samples_per_cycle = 16.7;

/// An undulation about zero, with noise that lasts about half a cycle.
std::vector<double> draw_series(Random& random, double cycles, double noise) {
    constexpr double memory = 0.88;
    std::vector<double> series(std::lround(cycles * samples_per_cycle));
    const double phase = random.uniform(0, 2 * std::numbers::pi);
    double drift = random.normal();
    for (std::size_t index = 0; index < series.size(); ++index) {
        drift = memory * drift + random.normal(0, std::sqrt(1 - memory * memory));
        series[index] = std::sin(phase + 2 * std::numbers::pi * index / samples_per_cycle) + noise * drift;
    }
    return series;
}

double share_of_trials(int trials, const std::function<bool(Random&)>& happens) {
    Random random(1);
    int count = 0;
    for (int trial = 0; trial < trials; ++trial) {
        count += happens(random) ? 1 : 0;
    }
    return static_cast<double>(count) / trials;
}

TEST_CASE("statistics: Welch's test gives the textbook values for the sleep data") {
    const Estimate a = estimate_mean(first_drug);
    const Estimate b = estimate_mean(second_drug);
    const Estimate change = difference(a, b);
    CHECK(change.mean / change.standard_error == within(1.8608, 1e-4));
    CHECK(change.degrees_of_freedom == within(17.776, 1e-4));
    CHECK(p_value(change) == within(0.07939, 1e-4));
    CHECK(confidence_interval(change).low == within(-0.2054832, 1e-5));
    CHECK(confidence_interval(change).high == within(3.3654832, 1e-6));
    // Cohen's d is 0.8322, and Hedges' table has 0.9577 for 18 degrees of freedom.
    CHECK(hedges_g(a, b) == within(0.8322 * 0.9577, 2e-4));
    CHECK(prediction_interval(a).high == within(0.75 + 2.2622 * 1.7890 * std::sqrt(1.1), 1e-4));
}

TEST_CASE("statistics: equivalence holds at 5 percent just when the 90 percent interval is inside the margin") {
    const Estimate change = difference(estimate_mean(first_drug), estimate_mean(second_drug));
    CHECK(equivalence_p_value(change, confidence_interval(change, 0.9).high) == within(0.05, 1e-9));
    CHECK(equivalence_p_value(change, change.mean) == within(0.5, 1e-9));
    CHECK(equivalence_p_value(change, 1) > 0.5);
}

TEST_CASE("statistics: corrected p-values follow Benjamini and Hochberg and skip what was not tested") {
    const std::vector<double> adjusted = adjust_p_values(std::array<double, 6>{0.04, 0.005, NAN, 0.03, 0.9, 0.011});
    CHECK(adjusted[0] == within(0.05, 1e-12));
    CHECK(adjusted[1] == within(0.025, 1e-12));
    CHECK(std::isnan(adjusted[2]));
    CHECK(adjusted[3] == within(0.05, 1e-12));
    CHECK(adjusted[4] == within(0.9, 1e-12));
    CHECK(adjusted[5] == within(0.0275, 1e-12));
    CHECK(adjust_p_values(std::array{0.03, 0.04})[0] == within(0.04, 1e-12));
}

TEST_CASE("statistics: one value has no error and equal values have an error of zero") {
    const Estimate same = estimate_mean(std::array{0.1, 0.1, 0.1});
    const Estimate single = estimate_mean(std::array{0.3});
    CHECK(std::isnan(p_value(difference(same, single))));
    CHECK(std::isnan(confidence_interval(single).low));
    CHECK(std::isnan(hedges_g(same, single)));
    CHECK(p_value(difference(same, same)) == 1);
    CHECK(equivalence_p_value(difference(same, same), 0.01) == 0);
    CHECK(p_value(difference(same, estimate_mean(std::array{0.2, 0.2}))) == 0);
}

TEST_CASE("statistics: intervals between animals cover the truth 95 times in 100") {
    struct Design {
        int count_a;
        int count_b;
        double sd_b;
        double least;
    };
    // Welch's approximation is known to fall short with two animals on a side; the report warns of it.
    for (const Design design : {Design{5, 5, 1, 0.94}, {10, 4, 3, 0.93}, {5, 8, 0.01, 0.94}, {5, 2, 1, 0.91}}) {
        const double coverage = share_of_trials(10000, [&](Random& random) {
            const Estimate a = draw_sample(random, design.count_a, 0, 1);
            return confidence_interval(difference(a, draw_sample(random, design.count_b, 2, design.sd_b))).contains(2);
        });
        MESSAGE(design.count_a << " and " << design.count_b << " animals: " << coverage);
        CHECK(coverage > design.least);
        CHECK(coverage < 0.965);
    }
}

TEST_CASE("statistics: a difference as large as the margin passes for equivalent 5 times in 100") {
    const double rate = share_of_trials(10000, [](Random& random) {
        const Estimate a = draw_sample(random, 10, 0, 1);
        return equivalence_p_value(difference(a, draw_sample(random, 10, 2, 1)), 2) < 0.05;
    });
    MESSAGE("false equivalence: " << rate);
    CHECK(rate == within(0.05, 0.15));
    for (const double mean_b : {70.0, 130.0}) {
        const double relative = share_of_trials(10000, [&](Random& random) {
            const Estimate a = draw_sample(random, 10, 100, 10);
            return relative_equivalence_p_value(a, draw_sample(random, 10, mean_b, 3), 0.3) < 0.05;
        });
        MESSAGE("false equivalence, relative margin: " << relative);
        CHECK(relative == within(0.05, 0.15));
    }
}

TEST_CASE("statistics: fifty features of like groups raise a false alarm at most 5 times in 100") {
    const double rate = share_of_trials(1000, [](Random& random) {
        std::vector<double> p_values(50);
        for (double& p : p_values) {
            const Estimate a = draw_sample(random, 5, 0, 1);
            p = p_value(difference(a, draw_sample(random, 5, 0, 1)));
        }
        return std::ranges::min(adjust_p_values(p_values)) < 0.05;
    });
    MESSAGE("false alarms: " << rate);
    CHECK(rate < 0.06);
    CHECK(rate > 0.01);
}

TEST_CASE("statistics: the closed form of the block bootstrap is the limit of resampling") {
    Random random(2);
    const std::vector<double> series = draw_series(random, 120 / samples_per_cycle, 1);
    std::vector<double> means(20000);
    for (double& mean : means) {
        for (int block = 0; block < 6; ++block) {
            const std::size_t start = random.index(120);
            for (std::size_t step = 0; step < 20; ++step) {
                mean += series[(start + step) % 120] / 120;
            }
        }
    }
    CHECK(block_bootstrap_error(series, 20) == within(estimate_mean(means).sd, 0.02));
}

TEST_CASE("statistics: bootstrap intervals cover the mean of a correlated series where frame counting does not") {
    for (const auto& design : {std::pair{4.0, 0.88}, {8.0, 0.92}, {30.0, 0.93}, {100.0, 0.93}}) {
        const double coverage = share_of_trials(2000, [&](Random& random) {
            return confidence_interval(estimate_series_mean(draw_series(random, design.first, 1), samples_per_cycle))
                .contains(0);
        });
        MESSAGE(design.first << " cycles: " << coverage);
        CHECK(coverage > design.second);
        CHECK(coverage < 0.97);
    }
    const double naive = share_of_trials(
        500, [](Random& random) { return confidence_interval(estimate_mean(draw_series(random, 30, 1))).contains(0); });
    MESSAGE("frames as replicates: " << naive);
    CHECK(naive < 0.6);
}

TEST_CASE("statistics: identical cycles have almost no error and under three cycles have none") {
    Random random(3);
    CHECK(estimate_series_mean(draw_series(random, 20, 0), samples_per_cycle).standard_error < 0.005);
    const Estimate brief = estimate_series_mean(draw_series(random, 2.5, 1), samples_per_cycle);
    CHECK(std::isfinite(brief.mean));
    CHECK_FALSE(brief.has_error());
    CHECK_FALSE(estimate_series_mean(draw_series(random, 20, 1), NAN).has_error());
}

}  // namespace
}  // namespace wormgait::test
