// Loops over independent items on several threads, and stopping them early.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>

#include "support/types.hpp"

namespace amoeboid {

// While one lives, checkpoint() on its thread calls `poll` ten times a second. If `poll` throws,
// the computation unwinds on every thread.
class Interruptible {
 public:
  explicit Interruptible(std::function<void()> poll);
  ~Interruptible();
  Interruptible(const Interruptible&) = delete;
  Interruptible& operator=(const Interruptible&) = delete;
  void poll_if_due();

 private:
  std::function<void()> poll_;
  Interruptible* outer_;
  std::chrono::steady_clock::time_point due_;
};

// Long loops call this, at least every few hundred milliseconds.
void checkpoint();

using Worker = std::function<void(Index)>;

// Calls worker(i) for 0 <= i < count. Each thread gets its own worker, with its own workspace,
// from make_worker. `microseconds` is a rough cost per item, which keeps small jobs on one thread.
// Of several failures, the one with the least i is thrown, whatever the thread count.
// Threads last for one call only, so a forked process inherits none.
void parallel_for(Index count, int threads, double microseconds,
                  const std::function<Worker()>& make_worker);

}  // namespace amoeboid
