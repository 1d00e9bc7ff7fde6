// Diagnoses a matrix of residuals, with every output held in a std::vector.
#include <iostream>
#include <random>
#include <stdexcept>
#include <vector>

#include <panelnative.h>

namespace {

// Runs call(context, output), and returns what it wrote.
template <typename Call> std::vector<char> collect(Call call) {
    std::vector<char> bytes;
    pn_context context{};
    context.size = sizeof context;
    pn_buffer output{};
    output.user = &bytes;
    output.grow = [](pn_buffer *buffer) noexcept -> int32_t {
        try {
            auto &storage = *static_cast<std::vector<char> *>(buffer->user);
            storage.resize(static_cast<std::size_t>(buffer->length));
            buffer->data = storage.data();
            buffer->capacity = buffer->length;
            return 0;
        } catch (const std::exception &) {
            return 1;
        }
    };
    if (call(&context, &output) != PN_OK) {
        throw std::runtime_error(context.message);
    }
    return bytes;
}

} // namespace

int main() {
    const int units = 60, periods = 30;
    std::mt19937 random(1);
    std::normal_distribution<double> normal;
    std::vector<double> residuals(units * periods);
    for (double &residual : residuals) {
        residual = normal(random);
    }

    const pn_matrix matrix{sizeof matrix, residuals.data(), units, periods, 0, 0, nullptr, nullptr};
    const auto bytes = collect([&](auto context, auto out) { return pn_fit_matrix(context, &matrix, out); });
    const pn_fitted fit{sizeof fit, bytes.data(), static_cast<int64_t>(bytes.size()), &matrix};
    const auto report =
        collect([&](auto context, auto out) { return pn_diagnose(context, &fit, nullptr, 0, nullptr, out); });
    std::cout << collect([&](auto context, auto out) {
        return pn_format(context, report.data(), nullptr, out);
    }).data();
}
