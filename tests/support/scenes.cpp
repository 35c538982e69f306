#include "tests/support/scenes.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "analyzer/render/mixture.hpp"
#include "analyzer/render/render_options.hpp"
#include "common/support/random.hpp"
#include "tests/support/synthetic_wave.hpp"

namespace wormgait::test {
namespace {

constexpr double pi = std::numbers::pi;
constexpr double length_um = 1000;

using Curve = std::function<double(double)>;
using Worm = std::function<Midline(double time_s)>;

struct Plot {
    double duration_s = 0;
    std::vector<Worm> worms;
};

/// How far `x` is from `low` to `high`, from 0 to 1.
double ramp(double x, double low, double high) { return std::clamp((x - low) / (high - low), 0.0, 1.0); }

/// A worm that slides along a wavy path, and swings its head. Distances are in body lengths along the path, from the
/// point of it that lies at the origin.
struct Crawler {
    Curve course;   ///< The direction of the path's axis at a distance.
    Curve midbody;  ///< The distance of the middle of the body at a time.
    Curve swing = [](double) { return 0.8; };

    [[nodiscard]] Worm worm(double wavelength_bl) const {
        constexpr int steps_per_bl = 100;
        constexpr int before = 10 * steps_per_bl;
        Polyline path{{}};
        for (int step = -before; step < 2 * before; ++step) {
            const double s = (step + 0.5) / steps_per_bl;
            const double angle = course(s) + swing(s) * std::sin(2 * pi * s / wavelength_bl);
            path.push_back(path.back() + direction(angle) * (length_um / steps_per_bl));
        }
        return [path, midbody = midbody](double time_s) {
            Midline midline;
            for (int station = 0; station < station_count; ++station) {
                const double place = before + (midbody(time_s) + 0.5 - station_fraction[station]) * steps_per_bl;
                const auto step = static_cast<std::size_t>(place);
                midline[station] = lerp(path.at(step), path.at(step + 1), place - std::floor(place)) - path[before];
            }
            constexpr int neck = 7;
            const Midline straight = midline;
            const double foraging = 0.4 * std::sin(2 * pi * midbody(time_s) / 0.27);
            for (int station = neck - 1; station >= 0; --station) {
                const Point segment = straight[station] - straight[station + 1];
                const Point turn = direction(foraging * (1 - station_fraction[station] / station_fraction[neck]));
                midline[station] = midline[station + 1] + segment * turn.x + perpendicular(segment) * turn.y;
            }
            return midline;
        };
    }
};

Worm shifted(const Worm& worm, Point shift) {
    return [=](double time_s) {
        Midline midline = worm(time_s);
        std::ranges::for_each(midline, [&](Point& point) { point += shift; });
        return midline;
    };
}

/// Moves the second worm in from the `side` until the midlines are `gap_um` apart at their nearest.
Plot brought_together(Plot plot, Point side, double gap_um) {
    double offset_um = 1.5 * length_um;
    for (int round = 0; round < 8; ++round) {
        const Worm moved = shifted(plot.worms[1], side * offset_um);
        double least_um = offset_um + length_um;
        for (int i = 10; i <= 30; ++i) {
            const double time_s = plot.duration_s * i / 40;
            least_um = std::min(least_um, gap_between(plot.worms[0](time_s), moved(time_s)));
        }
        offset_um -= least_um - gap_um;
    }
    plot.worms[1] = shifted(plot.worms[1], side * offset_um);
    return plot;
}

Plot swimmers(Random& random) {
    Plot plot{.duration_s = 4};
    const std::size_t count = 3 + random.index(3);
    for (std::size_t i = 0; i < count; ++i) {
        const SyntheticWave wave{.wavelength_bl = random.uniform(1.3, 1.7),
                                 .swing_rad = 1,
                                 .frequency_hz = random.uniform(1.2, 2),
                                 .heading_rad = random.uniform(0, 2 * pi)};
        const Point home = direction(2 * pi * static_cast<double>(i) / static_cast<double>(count)) * (1.5 * length_um);
        plot.worms.emplace_back([wave, home, phase = random.uniform()](double time_s) {
            Midline midline = wave.midline(phase + wave.frequency_hz * time_s);
            const Point shift =
                home + direction(wave.heading_rad) * (0.15 * length_um * (time_s - 2)) - centroid(midline);
            std::ranges::for_each(midline, [&](Point& point) { point += shift; });
            return midline;
        });
    }
    return plot;
}

/// One animal's gait, and the plots that it can take part in.
class Playwright {
public:
    explicit Playwright(Random& random) : random_(random) {}

    Plot plot(Behaviour behaviour) {
        switch (behaviour) {
            case Behaviour::coiling:
                return coiling();
            case Behaviour::resting:
                return alone(130, [v = speed_](double t) { return 5 * v * (ramp(t, 0, 5) + ramp(t, 125, 130)); });
            case Behaviour::reversing:
                return alone(16, [v = speed_](double t) { return v * (8 * ramp(t, 6, 10) - t); });
            case Behaviour::leaving:
                return figure_of_eight();
            case Behaviour::touching:
                return brought_together({12, {through(heading_, 12), through(heading_ + pi, 12)}}, side(), 65);
            case Behaviour::side_by_side:
                return side_by_side();
            case Behaviour::crossing:
                return {12, {through(heading_, 12), through(heading_ + random_.uniform(1, 2.1), 12)}};
            case Behaviour::passer_by:
                return passer_by();
            case Behaviour::swimming:
                return swimmers(random_);
            default:
                return alone(10, [v = speed_](double t) { return v * (t - 3 * ramp(t, 5, 6.5)); });
        }
    }

private:
    [[nodiscard]] Point side() const { return perpendicular(direction(heading_)); }

    /// Passes the origin halfway through the time.
    [[nodiscard]] Curve steady(double duration_s) const {
        return [=, v = speed_](double t) { return v * (t - duration_s / 2); };
    }

    [[nodiscard]] Worm through(double heading, double duration_s) const {
        return Crawler{[=](double) { return heading; }, steady(duration_s)}.worm(wavelength_bl_);
    }

    Plot alone(double duration_s, const Curve& midbody) {
        const double bend = random_.uniform(-0.3, 0.3);
        return {duration_s, {Crawler{[&](double s) { return heading_ + bend * s; }, midbody}.worm(wavelength_bl_)}};
    }

    Plot coiling() {
        const double turn = random_.uniform(1.6, 1.8) * (random_.uniform() < 0.5 ? pi : -pi);
        const Crawler crawler{[&](double s) { return heading_ + turn * ramp(s, -0.34, 0.34); }, steady(14),
                              [](double s) { return 0.8 * ramp(std::abs(s), 0.4, 0.8); }};
        return {14, {crawler.worm(wavelength_bl_)}};
    }

    /// Two circles, above and below the origin.
    [[nodiscard]] Plot figure_of_eight() const {
        constexpr double circle_bl = 9;
        const Crawler crawler{[](double s) { return 2 * pi * std::abs(s) / circle_bl; },
                              [](double t) { return 0.4 * t - circle_bl; }};
        return {2 * circle_bl / 0.4, {crawler.worm(wavelength_bl_)}};
    }

    [[nodiscard]] Plot side_by_side() const {
        const double duration_s = 4.6 / speed_;
        Plot plot{duration_s, {}};
        for (const double parting : {-0.35, 0.35}) {
            const auto course = [&](double s) { return heading_ + parting * (ramp(s, 0.8, 1.2) - ramp(-s, 0.8, 1.2)); };
            plot.worms.push_back(Crawler{course, steady(duration_s), [](double) { return 0.55; }}.worm(wavelength_bl_));
        }
        return brought_together(plot, side(), 65);
    }

    Plot passer_by() {
        Plot plot = alone(6.4 / speed_, [](double t) { return 0.02 * t + 0.08 * std::sin(0.8 * t) - 0.2; });
        plot.worms.push_back(through(0, plot.duration_s));
        return brought_together(plot, {0, 1}, random_.uniform(65, 250));
    }

    Random& random_;
    double heading_ = random_.uniform(0, 2 * pi);
    double speed_ = random_.uniform(0.2, 0.35);  ///< Body lengths a second, along the path.
    double wavelength_bl_ = random_.uniform(0.58, 0.75);
};

Recording film(const Plot& plot, double fps) {
    Recording recording{.name = "scene", .source = Source::sim};
    for (const Worm& worm : plot.worms) {
        Track track{.worm = std::to_string(recording.tracks.size() + 1)};
        for (std::int64_t index = 0; static_cast<double>(index) < plot.duration_s * fps; ++index) {
            const double time_s = static_cast<double>(index) / fps;
            track.frames.push_back({.index = index, .time_s = time_s, .midline = worm(time_s)});
        }
        recording.tracks.push_back(std::move(track));
    }
    return recording;
}

/// The width and the height of a view, in body lengths, that suits the scene.
Point view_size_bl(const Scene& scene) {
    if (scene.behaviour == Behaviour::leaving || scene.behaviour == Behaviour::passer_by) {
        return {3.6, 2.7};
    }
    if (scene.settings.view != ViewMotion::still) {
        const double height = 1.7 + 2 * scene.settings.slack_bl.value_or(0.2);
        return {height * 4 / 3, height};
    }
    Point low = scene.recording.tracks[0].frames[0].midline.value_or(Midline{})[0];
    Point high = low;
    for (const Track& track : scene.recording.tracks) {
        for (const Frame& frame : track.frames) {
            for (const Point point : frame.midline.value_or(Midline{})) {
                low = {std::min(low.x, point.x), std::min(low.y, point.y)};
                high = {std::max(high.x, point.x), std::max(high.y, point.y)};
            }
        }
    }
    return {std::max(2.4, (high.x - low.x) / length_um + 0.6), std::max(1.8, (high.y - low.y) / length_um + 0.6)};
}

}  // namespace

double gap_between(const Midline& a, const Midline& b) {
    const Polyline along_b = resample_evenly(b, 30);
    double least = dot(a[0] - b[0], a[0] - b[0]);
    for (const Point p : resample_evenly(a, 30)) {
        for (const Point q : along_b) {
            least = std::min(least, (p.x - q.x) * (p.x - q.x) + (p.y - q.y) * (p.y - q.y));
        }
    }
    return std::sqrt(least);
}

Scene make_scene(Behaviour behaviour, std::uint64_t seed, double longest_worm_px) {
    static constexpr std::array<const char*, behaviour_count> names{
        "crawling",     "coiling",  "resting",   "reversing", "leaving", "touching",
        "side by side", "crossing", "passer-by", "swimming",  "no worm"};
    Random random(seed);
    const Plot plot = Playwright(random).plot(behaviour);
    std::vector<double> rates{2, 3, 5, 7.5, 10, 15, 20, 25, 30, 50, 70};
    std::erase_if(rates, [&](double fps) {
        return fps * plot.duration_s > 700 || (behaviour == Behaviour::swimming && fps < 15);
    });
    const double fps = rates[random.index(rates.size())];

    Scene scene{.behaviour = behaviour, .recording = film(plot, fps), .settings = mixture_settings(seed)};
    RenderSettings& settings = scene.settings;
    const double shrink = std::min(1.0, longest_worm_px / settings.worm_px.value_or(1));
    const double worm_px = std::round(shrink * settings.worm_px.value_or(1));
    settings.worm_px = worm_px;
    settings.blur_px = std::max(0.4, std::round(100 * shrink * settings.blur_px) / 100);
    settings.border_px = static_cast<int>(shrink * settings.border_px);
    settings.worms_drawn = behaviour != Behaviour::no_worm;
    if (plot.worms.size() > 1 || behaviour == Behaviour::leaving) {
        settings.view = ViewMotion::still;
    }
    if (behaviour == Behaviour::swimming) {
        settings.trail = 0;
    }
    const Point size_px = view_size_bl(scene) * worm_px;
    settings.width_px = 2 * (static_cast<int>(size_px.x / 2) + settings.border_px);
    settings.height_px = 2 * (static_cast<int>(size_px.y / 2) + settings.border_px);
    if (settings.height_px < 160 || settings.width_px < 160) {
        settings.burn_in = BurnIn::none;  // Letters would hide the worm.
    }
    scene.description =
        fmt::format("{}, seed {}, {:g} s at {:g} fps: {}", names.at(static_cast<std::size_t>(behaviour)), seed,
                    std::round(plot.duration_s), fps, flags_of(settings));
    return scene;
}

Scene make_scene(std::uint64_t seed, double longest_worm_px) {
    return make_scene(static_cast<Behaviour>(seed % behaviour_count), seed, longest_worm_px);
}

}  // namespace wormgait::test
