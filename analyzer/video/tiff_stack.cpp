#include <tiffio.h>

#include <algorithm>

#include "analyzer/video/readers.hpp"
#include "analyzer/video/tiff_file.hpp"
#include "common/support/error.hpp"
#include "common/support/text.hpp"

namespace wormgait {
namespace {

/// The "key=value" lines that ImageJ puts in the description of the first page.
class ImageJHeader {
public:
    explicit ImageJHeader(TIFF* file) {
        const char* description = nullptr;
        if (TIFFGetField(file, TIFFTAG_IMAGEDESCRIPTION, &description) != 0 && description != nullptr &&
            std::string_view(description).starts_with("ImageJ=")) {
            text_ = description;
        }
    }

    [[nodiscard]] std::int64_t count(std::string_view key) const {
        return static_cast<std::int64_t>(std::clamp(parse_number(value(key)).value_or(1), 1.0, 1e9));
    }

    /// From the frame interval. ImageJ's `fps` is only the speed of its player.
    [[nodiscard]] std::optional<double> frames_per_second() const {
        const std::string_view unit = value("tunit");
        const double unit_s = unit.empty() || unit == "s" || unit.starts_with("sec") ? 1
                              : unit.starts_with("ms")                               ? 1e-3
                              : unit.starts_with("min")                              ? 60
                                                                                     : 0;
        const double interval_s = parse_number(value("finterval")).value_or(0) * unit_s;
        return interval_s > 1e-9 ? std::optional(1 / interval_s) : std::nullopt;
    }

private:
    [[nodiscard]] std::string_view value(std::string_view key) const {
        const std::size_t line = text_.find(fmt::format("\n{}=", key));
        if (line == std::string::npos) {
            return {};
        }
        const std::string_view rest = std::string_view(text_).substr(line + key.size() + 2);
        return trim(rest.substr(0, rest.find('\n')));
    }

    std::string text_;
};

bool is_thumbnail(TIFF* file) {
    std::uint32_t type = 0;
    return TIFFGetField(file, TIFFTAG_SUBFILETYPE, &type) != 0 && (type & FILETYPE_REDUCEDIMAGE) != 0;
}

class TiffStack final : public Reader {
public:
    explicit TiffStack(const Path& path) : path_(path), file_(open_tiff(path)) {
        if (!file_) {
            throw InputError("{}: the TIFF's header is damaged. Copy or export it again.", path.string());
        }
        const ImageJHeader header(file_.get());
        if (header.count("channels") > 1 || (header.count("slices") > 1 && header.count("frames") > 1)) {
            throw InputError("{}: a hyperstack, with several images for each time. Save one channel and one slice.",
                             path.string());
        }
        rate_ = header.frames_per_second();
        first_ = decoder_.read_page(file_.get(), path);
        if (first_.empty()) {
            throw InputError(
                "{}: the first page is damaged, or its pixel type is unusual. Save it as an 8- or 16-bit TIFF.",
                path.string());
        }
        const std::int64_t pages = TIFFNumberOfDirectories(file_.get());
        count_ = std::max(pages, header.count("images"));
        if (pages == 1 && count_ > 1) {
            find_unlisted_frames();
        }
    }

    std::optional<VideoFrame> next() override {
        if (index_ > 0 && !advance()) {
            return std::nullopt;
        }
        VideoFrame frame{.luma = read(index_), .index = index_++};
        if (rate_) {
            frame.time_s = static_cast<double>(frame.index) / *rate_;
        }
        if (frame.luma.empty()) {
            damaged_.add(fmt::format("frame {}", frame.index));
        }
        return frame;
    }

    [[nodiscard]] std::optional<double> frames_per_second() const override { return rate_; }
    [[nodiscard]] std::int64_t estimated_frame_count() const override { return count_; }

    [[nodiscard]] std::vector<std::string> warnings() const override {
        std::vector<std::string> warnings;
        if (truncated_) {
            warnings.push_back(fmt::format("The file is truncated or damaged: only {} frames could be read.", index_));
        }
        damaged_.report("Damaged, and left without a picture", warnings);
        return warnings;
    }

    void sample(int count, const FrameVisitor& visit) override {
        for (const std::int64_t wanted : spread_indices(raw_ ? raw_->count : count_, count)) {
            for (; index_ < wanted; ++index_) {
                if (!raw_ && !advance()) {
                    return;
                }
            }
            visit({read(wanted)});
        }
    }

    void skip_toward(std::int64_t index) override {
        while (index_ < index && (index_ == 0 || advance())) {
            ++index_;
        }
    }

private:
    struct RawFrames {
        std::uint64_t offset = 0;
        std::uint64_t frame_bytes = 0;
        std::int64_t count = 0;
    };

    /// ImageJ lists all pages but the first after the pixels, and above 4 GB not at all. The pixels are in one run.
    void find_unlisted_frames() {
        std::uint16_t compression = COMPRESSION_NONE;
        TIFFGetField(file_.get(), TIFFTAG_COMPRESSION, &compression);
        const std::uint64_t offset = TIFFGetStrileOffset(file_.get(), 0);
        const std::uint64_t frame_bytes = TIFFScanlineSize64(file_.get()) * first_.rows;
        // Other programs write ImageJ's header too, but may list each page next to its pixels.
        const std::uint64_t first_list = TIFFCurrentDirOffset(file_.get());
        if (compression == COMPRESSION_NONE && TIFFIsTiled(file_.get()) == 0 && first_list < offset) {
            const auto present = static_cast<std::int64_t>((std::filesystem::file_size(path_) - offset) / frame_bytes);
            raw_ = {offset, frame_bytes, std::min(count_, present)};
        }
    }

    /// Moves to the next page; false at the end.
    bool advance() {
        if (raw_) {
            truncated_ = index_ >= raw_->count && raw_->count < count_;
            return index_ < raw_->count;
        }
        while (!ended_) {
            const bool last = TIFFLastDirectory(file_.get()) != 0;
            ended_ = last || TIFFReadDirectory(file_.get()) == 0;
            if (ended_) {
                truncated_ = !last || index_ + thumbnails_ < count_;
            } else if (is_thumbnail(file_.get())) {
                ++thumbnails_;
            } else {
                return true;
            }
        }
        return false;
    }

    cv::Mat read(std::int64_t index) {
        if (index == 0) {
            return std::move(first_);
        }
        try {
            return raw_ ? decoder_.read_raw(file_.get(), raw_->offset + index * raw_->frame_bytes)
                        : decoder_.read_page(file_.get(), path_);
        } catch (const InputError&) {
            return {};  // Only damage makes a later page too large.
        }
    }

    Path path_;
    TiffFile file_;
    TiffDecoder decoder_;
    cv::Mat first_;
    std::optional<double> rate_;
    std::optional<RawFrames> raw_;
    std::int64_t count_ = 0;
    std::int64_t index_ = 0;
    std::int64_t thumbnails_ = 0;
    bool ended_ = false;
    bool truncated_ = false;
    FaultCount damaged_;
};

}  // namespace

bool is_tiff_stack(const Path& path) {
    const TiffFile file = open_tiff(path);
    if (!file) {
        return false;
    }
    const ImageJHeader header(file.get());
    return header.count("images") > 1 || (TIFFReadDirectory(file.get()) != 0 && !is_thumbnail(file.get()));
}

std::unique_ptr<Reader> open_tiff_stack(const Path& path) { return std::make_unique<TiffStack>(path); }

}  // namespace wormgait
