#pragma once

#include <cstddef>
#include <string>
#include <utility>

#include "base/error.h"

namespace vsamt {

// A short text can ask for endless time or memory by having something large copied again and
// again. A parser counts such work here, in bytes.
class Allowance {
 public:
  // `subject` starts the message, as in "the job".
  Allowance(std::string subject, std::size_t megabytes)
      : subject_(std::move(subject)), megabytes_(megabytes) {}

  // Throws Error once the total is over the limit.
  void spend(std::size_t bytes) {
    spent_ += bytes;
    if (!exhausted()) return;
    throw BadInput(subject_ + " expands past the limit of " + std::to_string(megabytes_) +
                   " MB; split it");
  }

  [[nodiscard]] bool exhausted() const { return spent_ > megabytes_ << 20; }

 private:
  std::string subject_;
  std::size_t megabytes_;
  std::size_t spent_ = 0;
};

}  // namespace vsamt
