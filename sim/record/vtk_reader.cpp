#include <zlib.h>

#include <algorithm>
#include <cstring>
#include <fstream>
#include <pugixml.hpp>

#include "common/support/base64.hpp"
#include "common/support/error.hpp"
#include "common/support/limits.hpp"
#include "common/support/text.hpp"
#include "sim/record/vtk.hpp"

namespace wormgait {
namespace {

constexpr std::size_t max_array_bytes = 256 * megabyte;
constexpr std::size_t max_series_nodes = 200'000'000;

class XmlFile {
public:
    explicit XmlFile(Path path) : path_(std::move(path)), text_(read_text_file(path_, max_array_bytes)) {
        if (const auto parsed = document_.load_buffer_inplace(text_.data(), text_.size()); !parsed) {
            fail(fmt::format("the XML breaks off at byte {}", parsed.offset));
        }
    }

    [[nodiscard]] pugi::xml_node find(const std::string& place) const {
        return document_.first_element_by_path(("VTKFile/" + place).c_str());
    }

    /// The array of that name in a section of the grid. `count`, if it is not 0, is how long it must be.
    template <typename Value>
    std::vector<Value> array(const std::string& section, const char* name, std::string_view type,
                             std::size_t count = 0) const {
        const pugi::xml_node node = find("UnstructuredGrid/Piece/" + section).find_child_by_attribute("Name", name);
        const std::string bytes = node.attribute("type").value() == type ? unpack(trim(node.child_value())) : "";
        if (bytes.empty() || bytes.size() % sizeof(Value) != 0 ||
            (count > 0 && bytes.size() != count * sizeof(Value))) {
            fail(fmt::format("its array \"{}\" is missing, damaged, or not as wormsim writes it", name));
        }
        std::vector<Value> values(bytes.size() / sizeof(Value));
        std::memcpy(values.data(), bytes.data(), bytes.size());
        return values;
    }

    [[noreturn]] void fail(std::string_view cause) const {
        throw InputError("{}: {}. Repeat the run with --force, or remove its .pvd file to do without the mesh.",
                         path_.string(), cause);
    }

private:
    /// Empty if it is not one block of zlib after its header.
    static std::string unpack(std::string_view text) {
        constexpr std::size_t header_digits = 24;
        std::array<std::uint32_t, 4> header{};
        const std::string start = from_base64(text.substr(0, header_digits)).value_or("");
        if (start.size() != sizeof header) {
            return "";
        }
        std::memcpy(header.data(), start.data(), sizeof header);
        const std::string packed = from_base64(text.substr(header_digits)).value_or("");
        uLongf size = std::min<std::size_t>(header[1], max_array_bytes);
        std::string bytes(size, '\0');
        const int status = uncompress(reinterpret_cast<Bytef*>(bytes.data()), &size,
                                      reinterpret_cast<const Bytef*>(packed.data()), packed.size());
        return status == Z_OK && header[0] == 1 && size == header[1] ? bytes : "";
    }

    Path path_;
    std::string text_;
    pugi::xml_document document_;
};

/// Frames are sought only in the index's own folder, whatever it names, so the two may be renamed together.
std::vector<std::pair<double, Path>> listed_frames(const Path& index) {
    const XmlFile file(index);
    const Path folder = Path(index).replace_extension(vtk_folder_extension);
    std::vector<std::pair<double, Path>> frames;
    for (const pugi::xml_node entry : file.find("Collection").children("DataSet")) {
        const std::optional<double> time_s = parse_number(entry.attribute("timestep").value());
        const Path name = Path(entry.attribute("file").value()).filename();
        if (!time_s || !is_vtk_frame(name) || (!frames.empty() && *time_s <= frames.back().first)) {
            file.fail(fmt::format("entry {} has no rising time, or names no frame", frames.size() + 1));
        }
        frames.emplace_back(*time_s, folder / name);
    }
    if (frames.empty()) {
        file.fail("it lists no frames");
    }
    return frames;
}

std::vector<MeshCell> read_cells(const XmlFile& file, std::size_t node_count) {
    const auto nodes = file.array<std::int32_t>("Cells", "connectivity", "Int32");
    const auto ends = file.array<std::int32_t>("Cells", "offsets", "Int32");
    const auto tissues = file.array<std::int16_t>("CellData", "tissue", "Int16", ends.size());
    const auto muscles = file.array<std::int16_t>("CellData", "muscle", "Int16", ends.size());
    if (std::ranges::any_of(nodes, [&](int node) { return node < 0 || std::cmp_greater_equal(node, node_count); })) {
        file.fail("a cell has a node that does not exist");
    }
    std::vector<MeshCell> cells;
    std::int64_t start = 0;
    for (std::size_t i = 0; i < ends.size(); start = ends[i++]) {
        const std::int64_t size = ends[i] - start;
        if ((size != 2 && size != 4 && size != 8) || ends[i] > std::ssize(nodes) || muscles[i] < -1 ||
            muscles[i] >= muscle_count) {
            file.fail(fmt::format("cell {} has a shape or a muscle that no body has", i));
        }
        cells.push_back(
            {{nodes.begin() + start, nodes.begin() + ends[i]}, muscles[i], static_cast<Tissue>(tissues[i])});
    }
    return cells;
}

bool has_last_line(const Path& path) {
    constexpr std::string_view last_line = "</VTKFile>\n";
    std::string end(last_line.size(), '\0');
    std::ifstream(path, std::ios::binary).seekg(-std::ssize(end), std::ios::end).read(end.data(), std::ssize(end));
    return end == last_line;
}

}  // namespace

bool vtk_series_is_whole(const Path& index) try {
    return std::ranges::all_of(listed_frames(index), [](const auto& frame) { return has_last_line(frame.second); });
} catch (const InputError&) {
    return false;
}

MeshSeries read_vtk_series(const Path& index) {
    MeshSeries series;
    std::size_t node_count = 0;
    for (const auto& [time_s, path] : listed_frames(index)) {
        const XmlFile file(path);
        MeshFrame frame{time_s, file.array<MeshNodes::value_type>("Points", "Points", "Float32", node_count)};
        node_count = frame.nodes.size();
        if (!std::ranges::all_of(frame.nodes, [](const auto& at) { return std::isfinite(at[0] + at[1] + at[2]); })) {
            file.fail("a node has no place");
        }
        if (node_count * series.frames.size() > max_series_nodes) {
            file.fail("the series is longer than any that wormsim writes");
        }
        if (series.frames.empty()) {
            series.cells = read_cells(file, node_count);
        }
        const auto activations = file.array<float>("CellData", "activation", "Float32", series.cells.size());
        frame.levels.fill(NAN);
        for (std::size_t i = 0; i < activations.size(); ++i) {
            if (series.cells[i].muscle >= 0) {
                frame.levels[series.cells[i].muscle] = activations[i];
            }
        }
        series.frames.push_back(std::move(frame));
    }
    return series;
}

}  // namespace wormgait
