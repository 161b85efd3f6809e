#include "support/parallel.hpp"

#include <algorithm>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace amoeboid {
namespace {

constexpr auto kPollInterval = std::chrono::milliseconds(100);
constexpr double kChunkMicroseconds = 50;
constexpr double kThreadMicroseconds = 200;

struct Cancelled {};

thread_local Interruptible* current_interruptible = nullptr;
thread_local const std::atomic<Index>* current_stop = nullptr;

}  // namespace

Interruptible::Interruptible(std::function<void()> poll)
    : poll_(std::move(poll)),
      outer_(current_interruptible),
      due_(std::chrono::steady_clock::now() + kPollInterval) {
  current_interruptible = this;
}

Interruptible::~Interruptible() { current_interruptible = outer_; }

void Interruptible::poll_if_due() {
  const auto now = std::chrono::steady_clock::now();
  if (now < due_) return;
  due_ = now + kPollInterval;
  poll_();
}

void checkpoint() {
  if (current_stop && *current_stop < 0) throw Cancelled{};
  if (current_interruptible) current_interruptible->poll_if_due();
}

void parallel_for(Index count, int threads, double microseconds,
                  const std::function<Worker()>& make_worker) {
  const Index chunk = std::max<Index>(1, Index(kChunkMicroseconds / microseconds));
  const Index useful = std::min(count, Index(count * microseconds / kThreadMicroseconds));
  std::atomic<Index> next{0};
  std::atomic<Index> stop{count};  // The least failed item; -1 cancels everything.
  std::exception_ptr failure;
  std::mutex mutex;
  std::condition_variable finished;
  size_t done = 0;

  const auto record = [&](Index item) {
    const std::lock_guard lock(mutex);
    if (item >= stop) return;
    stop = item;
    failure = std::current_exception();
  };
  const auto work = [&] {
    Index item = 0;
    try {
      const Worker worker = make_worker();
      for (Index first; (first = next.fetch_add(chunk)) < stop;) {
        checkpoint();
        for (item = first; item < std::min(first + chunk, count); ++item) worker(item);
      }
    } catch (Error& error) {
      if (error.row < 0) error.row = item;
      record(item);
    } catch (...) {
      record(-1);
    }
  };

  std::vector<std::thread> helpers;
  try {
    while (Index(helpers.size()) + 1 < std::min<Index>(threads, useful)) {
      helpers.emplace_back([&] {
        current_stop = &stop;
        work();
        const std::lock_guard lock(mutex);
        ++done;
        finished.notify_one();
      });
    }
  } catch (const std::exception&) {
    // The system has no more threads to give: those already running share the work.
  }
  work();
  const auto all_done = [&] {
    std::unique_lock lock(mutex);
    return finished.wait_for(lock, kPollInterval, [&] { return done == helpers.size(); });
  };
  try {
    while (!all_done()) checkpoint();
  } catch (...) {
    record(-1);
  }
  for (auto& helper : helpers) helper.join();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace amoeboid
