#include "device/ordering.h"

namespace simt {

Sync Ordering::add(Party party, std::span<const Sync> sources) {
  const auto first = uint32_t(sources_.size());
  Sync previous = 0;
  for (const Sync source : sources) {
    if (source != 0 && source != previous) sources_.push_back(previous = source);
  }
  nodes_.push_back({party, first, uint32_t(sources_.size()) - first, 0});
  return now_++;
}

bool Ordering::precedes(Stamp access, Sync known) {
  if (covers(known, access)) return true;
  Answer& answer = answers_[((access.thread >> kLaneBits) * 2654435761u >> 16) % kAnswers];
  if (answer.known == known && covers(answer.found, access)) return true;
  searches_++;
  queue_.assign(1, known);
  for (size_t next = 0; next < queue_.size(); next++) {
    const Node& node = nodes_[queue_[next]];
    for (const Sync source : std::span(sources_).subspan(node.firstSource, node.sourceCount)) {
      // What is older than the access cannot lead to it.
      if (source < access.time || nodes_[source].lastSearch == searches_) continue;
      if (covers(source, access)) {
        answer = {known, source};
        return true;
      }
      nodes_[source].lastSearch = searches_;
      queue_.push_back(source);
    }
  }
  return false;
}

}  // namespace simt
