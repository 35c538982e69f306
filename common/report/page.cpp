#include "common/report/page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "common/support/text.hpp"
#include "common/support/version.hpp"

namespace wormgait {

namespace assets {
extern const std::string_view page_html;
extern const std::string_view report_css;
}  // namespace assets

Html::Html(std::string_view text) : markup_(escape_html(text)) {}

Html Html::trusted(std::string_view markup) {
    Html html;
    html.markup_ = markup;
    return html;
}

Html& Html::operator+=(const Html& more) {
    markup_ += more.markup_;
    return *this;
}

Html element(std::string_view selector, const Html& content) {
    const std::string_view tag = selector.substr(0, selector.find('.'));
    const std::string style = tag == selector ? "" : fmt::format(" class=\"{}\"", selector.substr(tag.size() + 1));
    return Html::trusted(fmt::format("<{0}{1}>{2}</{0}>", tag, style, content.markup()));
}

Html bullet_list(std::span<const std::string> items) {
    Html list;
    for (const std::string& item : items) {
        list += element("li", item) + "\n";
    }
    return items.empty() ? list : element("ul", list);
}

Html table(std::span<const std::string> headings, std::span<const std::vector<Html>> rows) {
    Html head;
    for (const std::string& heading : headings) {
        head += heading.starts_with('>') ? element("th.n", heading.substr(1)) : element("th", heading);
    }
    Html body;
    for (const std::vector<Html>& row : rows) {
        Html cells;
        for (std::size_t column = 0; column < row.size(); ++column) {
            cells += element(headings[column].starts_with('>') ? "td.n" : "td", row[column]);
        }
        body += element("tr", cells) + "\n";
    }
    return element("div.scroll", element("table", element("thead", element("tr", head)) + element("tbody", body)));
}

Html folded(const Html& summary, const Html& content) {
    return element("details", element("summary", summary) + content);
}

Html link_to(std::size_t number, const Html& content) {
    return Html::trusted(fmt::format(R"(<a href="#part-{}">{}</a>)", number, content.markup()));
}

Html anchor(std::size_t number, const Html& content) {
    return Html::trusted(fmt::format(R"(<div id="part-{}">{}</div>)", number, content.markup()));
}

Html fill(std::string_view layout, std::initializer_list<std::pair<std::string_view, Html>> values) {
    Html page;
    for (std::size_t open = layout.find("{{"); open != std::string_view::npos; open = layout.find("{{")) {
        const std::size_t close = layout.find("}}", open);
        const std::string_view name = layout.substr(open + 2, close - open - 2);
        const auto* value = std::ranges::find(values, name, &std::pair<std::string_view, Html>::first);
        if (value == values.end()) {
            throw std::logic_error(fmt::format("a page has no value for '{}'", name));
        }
        page += Html::trusted(layout.substr(0, open));
        page += value->second;
        layout.remove_prefix(close + 2);
    }
    return page + Html::trusted(layout);
}

Html Report::add(const std::string& name, const std::optional<Figure>& figure) {
    if (!figure) {
        omitted_.push_back(name);
        return {};
    }
    figures_.emplace_back(name, figure->drawing.finish(figure->title));
    const Html caption = element("b", fmt::format("Figure {}. {}.", figures_.size(), figure->title)) + " " +
                         figure->caption + " " + element("span.file", fmt::format("figures/{}.svg", name));
    return element("figure",
                   element("div.scroll", Html::trusted(figures_.back().second)) + element("figcaption", caption));
}

Path Report::write(const Path& folder, std::string_view title, const Html& body) const {
    for (const auto& [name, svg] : figures_) {
        write_file(folder / "figures" / (name + ".svg"), "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n" + svg);
    }
    for (const std::string& name : omitted_) {
        std::error_code absent;
        std::filesystem::remove(folder / "figures" / (name + ".svg"), absent);
    }
    Path path = folder / "report.html";
    write_file(
        path,
        fill(assets::page_html,
             {{"title", title}, {"style", Html::trusted(assets::report_css)}, {"body", body}, {"version", version()}})
            .markup());
    return path;
}

}  // namespace wormgait
