#include "common/formats/units.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

#include "common/support/text.hpp"

namespace wormgait {
namespace {

/// A factor, NaN after any fault, and the powers of time, length, pixels and frames.
struct Term {
    double factor = NAN;
    std::array<double, 4> powers{};
};

struct Name {
    std::string_view text;
    double factor;
    Quantity quantity = Quantity::number;
};

constexpr Quantity duration = Quantity::time;
constexpr Quantity length = Quantity::length;
constexpr auto symbols = std::to_array<Name>({{"s", 1, duration},
                                              {"sec", 1, duration},
                                              {"min", 60, duration},
                                              {"h", 3600, duration},
                                              {"hr", 3600, duration},
                                              {"d", 86400, duration},
                                              {"m", 1e6, length},
                                              {"in", 25400, length},
                                              {"ft", 304800, length},
                                              {"px", 1, Quantity::pixels}});
constexpr auto words = std::to_array<Name>({{"second", 1, duration},
                                            {"minute", 60, duration},
                                            {"hour", 3600, duration},
                                            {"day", 86400, duration},
                                            {"metre", 1e6, length},
                                            {"meter", 1e6, length},
                                            {"micron", 1, length},
                                            {"inch", 25400, length},
                                            {"inches", 25400, length},
                                            {"foot", 304800, length},
                                            {"feet", 304800, length},
                                            {"pixel", 1, Quantity::pixels},
                                            {"frame", 1, Quantity::frames}});
// Prefixes are held as powers of ten, so that a micrometre is exactly 1.
constexpr auto symbol_prefixes = std::to_array<Name>(
    {{"", 0}, {"c", -2}, {"m", -3}, {"u", -6}, {"µ", -6}, {"μ", -6}, {"n", -9}, {"k", 3}, {"M", 6}, {"G", 9}});
constexpr auto word_prefixes = std::to_array<Name>(
    {{"", 0}, {"centi", -2}, {"milli", -3}, {"micro", -6}, {"nano", -9}, {"kilo", 3}, {"mega", 6}, {"giga", 9}});

std::optional<Term> look_up(std::string_view text, std::span<const Name> prefixes, std::span<const Name> names) {
    for (const Name& prefix : prefixes) {
        for (const Name& name : names) {
            if (text.starts_with(prefix.text) && text.substr(prefix.text.size()) == name.text) {
                const double power = std::pow(10, std::abs(prefix.factor));
                Term term{prefix.factor < 0 ? name.factor / power : name.factor * power};
                term.powers.at(static_cast<std::size_t>(name.quantity) - 1) = 1;
                return term;
            }
        }
    }
    return std::nullopt;
}

Term named(std::string_view text) {
    const std::string_view singular = text.substr(0, text.size() - (text.ends_with('s') ? 1 : 0));
    return look_up(text, symbol_prefixes, symbols)
        .value_or(
            look_up(text, word_prefixes, words).value_or(look_up(singular, word_prefixes, words).value_or(Term())));
}

class Parser {
public:
    explicit Parser(std::string_view text) : rest_(text) {}

    Term whole() {
        const Term term = product();
        return trim(rest_).empty() ? term : Term();
    }

private:
    bool take(char c) {
        rest_ = trim(rest_);
        const bool found = rest_.starts_with(c);
        rest_.remove_prefix(found ? 1 : 0);
        return found;
    }

    Term atom() {
        if (take('(')) {
            const Term inner = product();
            return take(')') ? inner : Term();
        }
        double value = NAN;
        if (const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
            error == std::errc() && std::isfinite(value)) {  // "nanometre" starts like a NaN.
            rest_.remove_prefix(end - rest_.data());
            return {value};
        }
        const std::string_view name = rest_.substr(0, rest_.find_first_of("*/^() "));
        rest_.remove_prefix(name.size());
        return named(name);
    }

    Term power() {
        Term base = atom();
        if (take('^')) {
            const Term exponent = atom();
            if (std::isnan(base.factor + exponent.factor) || exponent.powers != Term().powers) {
                return {};
            }
            base.factor = std::pow(base.factor, exponent.factor);
            for (double& part : base.powers) {
                part *= exponent.factor;
            }
        }
        return base;
    }

    Term product() {
        Term left = power();
        for (bool times = take('*'); times || take('/'); times = take('*')) {
            const Term right = power();
            left.factor = times ? left.factor * right.factor : left.factor / right.factor;
            for (std::size_t i = 0; i < left.powers.size(); ++i) {
                left.powers[i] += times ? right.powers[i] : -right.powers[i];
            }
        }
        return left;
    }

    std::string_view rest_;
};

}  // namespace

std::optional<ParsedUnit> parse_unit(std::string_view text) {
    constexpr std::size_t longest_unit = 200;  // Also bounds the depth of brackets.
    if (trim(text).empty()) {
        return ParsedUnit();
    }
    const Term term = text.size() > longest_unit ? Term() : Parser(text).whole();
    if (!std::isfinite(term.factor) || term.factor <= 0) {
        return std::nullopt;
    }
    ParsedUnit unit{.factor = term.factor};
    for (std::size_t i = 0; i < term.powers.size(); ++i) {
        if (term.powers[i] != 0) {
            unit.quantity = term.powers[i] == 1 && unit.quantity == Quantity::number ? static_cast<Quantity>(i + 1)
                                                                                     : Quantity::other;
        }
    }
    return unit;
}

}  // namespace wormgait
