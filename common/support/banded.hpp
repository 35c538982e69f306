#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace wormgait {

/// The normal equations of a least-squares problem along a chain, where each term couples only near neighbours.
/// Solving costs size x bandwidth^2. Eigen has no banded solver, and its sparse one is far slower at these sizes.
class BandedSystem {
public:
    BandedSystem(int size, int bandwidth)
        : size_(size), bandwidth_(bandwidth), lower_(std::size_t(size) * (bandwidth + 1)), right_(size) {}

    /// Adds the term weight (sum of coefficients[i] x[first + i] - target)^2.
    void add(int first, std::span<const double> coefficients, double target, double weight) {
        for (int i = 0; i < static_cast<int>(coefficients.size()); ++i) {
            const double weighted = weight * coefficients[i];
            right_[first + i] += weighted * target;
            for (int j = 0; j <= i; ++j) {
                at(first + i, first + j) += weighted * coefficients[j];
            }
        }
    }

    void add(int index, double target, double weight) {
        right_[index] += weight * target;
        at(index, index) += weight;
    }

    /// The x of least cost, by an L D L^T factorisation in place. The terms must determine every unknown.
    std::vector<double> solve() && {
        for (int i = 0; i < size_; ++i) {
            const int first = std::max(0, i - bandwidth_);
            for (int j = first; j <= i; ++j) {
                double sum = at(i, j);
                for (int k = first; k < j; ++k) {
                    sum -= at(i, k) * at(j, k) * at(k, k);
                }
                at(i, j) = j < i ? sum / at(j, j) : sum;
                right_[i] -= j < i ? at(i, j) * right_[j] : 0;
            }
        }
        for (int i = size_ - 1; i >= 0; --i) {
            right_[i] /= at(i, i);
            for (int j = i + 1; j <= std::min(size_ - 1, i + bandwidth_); ++j) {
                right_[i] -= at(j, i) * right_[j];
            }
        }
        return std::move(right_);
    }

private:
    double& at(int row, int column) { return lower_[std::size_t(row) * (bandwidth_ + 1) + (row - column)]; }

    int size_;
    int bandwidth_;
    std::vector<double> lower_;
    std::vector<double> right_;
};

}  // namespace wormgait
