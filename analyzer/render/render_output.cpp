#include "analyzer/render/render_output.hpp"

#include <optional>

#include "analyzer/video/video_writer.hpp"
#include "common/support/error.hpp"
#include "common/support/interruption.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

namespace fs = std::filesystem;

/// Numbered images, whose folder appears only when it is whole.
class ImageWriter {
public:
    explicit ImageWriter(const Path& pattern)
        : folder_(fs::weakly_canonical(fs::absolute(pattern)).parent_path()),
          extension_(lower_case(pattern.extension().native())) {
        if (extension_ != ".jpg" && extension_ != ".tif") {
            throw UsageError("{}: images are written as JPEG or TIFF. End the name in .jpg or .tif.", pattern.string());
        }
        if (fs::exists(folder_) && !(fs::is_directory(folder_) && fs::is_empty(folder_))) {
            throw UsageError("{}: it is in use, and old images would mix with the new. Name a new or empty folder.",
                             folder_.string());
        }
        hidden_ = pending_folder(claim_.emplace(folder_));
    }

    void write(const cv::Mat& image) {
        const Path path = hidden_ / fmt::format("{}{}", ++count_, extension_);
        if (extension_ == ".jpg") {
            write_file(path, encode_jpeg(image));
            return;
        }
        VideoWriter page(path, 1, image.size());
        page.write(image);
        page.finish();
    }

    void finish() { fs::rename(hidden_, folder_); }

private:
    Path folder_;
    std::string extension_;
    std::optional<PendingFile> claim_;
    Path hidden_;
    std::int64_t count_ = 0;
};

}  // namespace

bool holds_16_bits(const Path& path) {
    const std::string extension = lower_case(path.extension().native());
    return extension == ".mkv" || extension == ".tif" || extension == ".tiff";
}

void write_rendering(const Renderer& renderer, const Path& path,
                     const std::function<void(const RenderedFrame&)>& on_frame) {
    const RenderSettings& settings = renderer.settings();
    if (settings.depth != BitDepth::eight && !holds_16_bits(path)) {
        throw UsageError("{}: this format holds 8 bits. Choose .mkv or .tif, or --bits 8.", path.string());
    }
    const auto write_to = [&](auto&& writer) {
        for (std::int64_t index = 0; index < renderer.staging().frame_count(); ++index) {
            const RenderedFrame frame = renderer.frame(index);
            writer.write(frame.image);
            if (on_frame) {
                on_frame(frame);
            }
        }
        writer.finish();
    };
    if (path.stem() == "%d") {
        write_to(ImageWriter(path));
    } else {
        write_to(VideoWriter(path, settings.stated_fps.value_or(renderer.staging().frames_per_second()),
                             {settings.width_px, settings.height_px}));
    }
}

void write_stage_log(const Staging& staging, const Path& path) {
    PendingFile file(path);
    file.write("frame,t,x_um,y_um\n");
    for (std::int64_t index = 0; index < staging.frame_count(); ++index) {
        const Point origin = staging.view_origin_px(index) * staging.um_per_px();
        file.write(fmt::format("{},{:.6f},{:.3f},{:.3f}\n", index,
                               static_cast<double>(index) / staging.frames_per_second(), origin.x, origin.y));
    }
    file.commit();
}

}  // namespace wormgait
