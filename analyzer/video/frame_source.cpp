#include "analyzer/video/frame_source.hpp"
