#include <zlib.h>

#include <algorithm>
#include <bit>
#include <fstream>

#include "common/support/base64.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"
#include "sim/record/vtk.hpp"

namespace wormgait {
namespace {

static_assert(std::endian::native == std::endian::little);

std::string frame_name(std::size_t frame) { return fmt::format("{:06}.vtu", frame); }

/// One block of zlib, after a header of the count of blocks, their size, the last one's size and the packed size.
std::string data_array(std::string_view type, std::string_view name, std::string_view bytes, int components = 1) {
    uLongf size = compressBound(bytes.size());
    std::string packed(size, '\0');
    if (compress(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
                 bytes.size()) != Z_OK) {
        throw std::bad_alloc();
    }
    packed.resize(size);
    const auto plain_size = static_cast<std::uint32_t>(bytes.size());
    const std::array<std::uint32_t, 4> header{1, plain_size, plain_size, static_cast<std::uint32_t>(size)};
    return fmt::format("<DataArray type=\"{}\" Name=\"{}\"{} format=\"binary\">{}{}</DataArray>\n", type, name,
                       components > 1 ? fmt::format(" NumberOfComponents=\"{}\"", components) : "",
                       to_base64(bytes_of(header)), to_base64(packed));
}

/// What is the same in every frame: the cells, and the start of their data.
std::string constant_part(const std::vector<MeshCell>& cells) {
    constexpr std::uint8_t vtk_line = 3;
    constexpr std::uint8_t vtk_tetra = 10;
    constexpr std::uint8_t vtk_hexahedron = 12;
    std::vector<std::int32_t> nodes;
    std::vector<std::int32_t> ends;
    std::vector<std::uint8_t> types;
    std::vector<std::int16_t> tissues;
    std::vector<std::int16_t> muscles;
    for (const MeshCell& cell : cells) {
        nodes.insert(nodes.end(), cell.nodes.begin(), cell.nodes.end());
        ends.push_back(static_cast<std::int32_t>(nodes.size()));
        types.push_back(cell.nodes.size() == 2 ? vtk_line : cell.nodes.size() == 4 ? vtk_tetra : vtk_hexahedron);
        tissues.push_back(static_cast<std::int16_t>(cell.tissue));
        muscles.push_back(static_cast<std::int16_t>(cell.muscle));
    }
    return "<Cells>\n" + data_array("Int32", "connectivity", bytes_of(nodes)) +
           data_array("Int32", "offsets", bytes_of(ends)) + data_array("UInt8", "types", bytes_of(types)) +
           "</Cells>\n<CellData Scalars=\"activation\">\n" + data_array("Int16", "tissue", bytes_of(tissues)) +
           data_array("Int16", "muscle", bytes_of(muscles));
}

}  // namespace

std::string vtk_index(const MeshSeries& series, const std::string& folder_name) {
    std::string text = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n";
    for (std::size_t i = 0; i < series.frames.size(); ++i) {
        text += fmt::format("<DataSet timestep=\"{:.6f}\" part=\"0\" file=\"{}/{}\"/>\n", series.frames[i].time_s,
                            escape_html(folder_name), frame_name(i));
    }
    return text + "</Collection>\n</VTKFile>\n";
}

void write_vtk_frames(const MeshSeries& series, const Path& folder) {
    const std::string cells = constant_part(series.cells);
    std::vector<float> activations(series.cells.size());
    for (std::size_t i = 0; i < series.frames.size(); ++i) {
        const MeshFrame& frame = series.frames[i];
        std::ranges::transform(series.cells, activations.begin(),
                               [&](const MeshCell& cell) { return cell.muscle < 0 ? 0 : frame.levels[cell.muscle]; });
        std::ofstream file(folder / frame_name(i), std::ios::binary);
        file << "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\" "
                "byte_order=\"LittleEndian\" compressor=\"vtkZLibDataCompressor\">\n<UnstructuredGrid>\n"
             << fmt::format("<Piece NumberOfPoints=\"{}\" NumberOfCells=\"{}\">\n<Points>\n", frame.nodes.size(),
                            series.cells.size())
             << data_array("Float32", "Points", bytes_of(frame.nodes), 3) << "</Points>\n"
             << cells << data_array("Float32", "activation", bytes_of(activations))
             << "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
        if (file.close(); !file) {
            throw InputError("{}: cannot write the mesh there ({}). Check the permissions and the free space.",
                             folder.parent_path().string(), std::generic_category().message(errno));
        }
    }
}

bool is_vtk_frame(const Path& file) {
    const std::string stem = file.stem();
    return file.extension() == ".vtu" && stem.size() == 6 && stem.find_first_not_of("0123456789") == std::string::npos;
}

}  // namespace wormgait
