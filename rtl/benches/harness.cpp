// Clocks the Verilated tile for `montium run --engine rtl`. It knows nothing of messages: it only moves flits.
// Requests come on standard input and answers go to standard output, as 32-bit words. rtl/harness.ts describes both.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "Vmontium_harness.h"
#include "verilated.h"
#if VM_TRACE
#include "verilated_vcd_c.h"
#endif

namespace {

constexpr int LANES = 4;
constexpr int FLIT_BITS = 18;
using Words = std::vector<uint32_t>;

// The end of the input means that the host has finished.
uint32_t readWord() {
  uint32_t word;
  if (fread(&word, sizeof word, 1, stdin) != 1) exit(0);
  return word;
}

Words readList() {
  Words words(readWord());
  for (uint32_t &word : words) word = readWord();
  return words;
}

void appendList(Words &answer, const Words &list) {
  answer.push_back(list.size());
  answer.insert(answer.end(), list.begin(), list.end());
}

struct Request {
  uint32_t maxCycles, readyLanes, refilledLanes, stopsWithTile;
  Words flits[LANES];
};

Request readRequest() {
  Request request{readWord(), readWord(), readWord(), readWord(), {}};
  for (Words &flits : request.flits) flits = readList();
  return request;
}

// A flit port is three 32-bit words, and each lane's flit lies within two neighbours.
uint32_t flitOn(const VlWide<3> &port, int lane) {
  const int word = lane * FLIT_BITS / 32, shift = lane * FLIT_BITS % 32;
  return (uint64_t{port[word + 1]} << 32 | port[word]) >> shift & ((1 << FLIT_BITS) - 1);
}

void addFlit(VlWide<3> &port, int lane, uint32_t flit) {
  const int word = lane * FLIT_BITS / 32, shift = lane * FLIT_BITS % 32;
  port[word] |= flit << shift;
  port[word + 1] |= uint64_t{flit} << shift >> 32;
}

#if VM_TRACE
// Keeps the waveform's text, which goes to the host with each answer.
struct TextFile : VerilatedVcdFile {
  std::string text;
  bool open(const std::string &) override { return true; }
  void close() override {}
  ssize_t write(const char *bytes, ssize_t count) override {
    text.append(bytes, count);
    return count;
  }
};
#endif

class Harness {
 public:
  Harness() {
#if VM_TRACE
    Verilated::traceEverOn(true);
    tile.trace(&trace, 99);
    trace.open("");
#endif
    tile.reset = 1;
    settle();
    risingEdge();
    tile.reset = 0;
  }

  void serve(const Request &request) {
    size_t taken[LANES] = {};
    Words sent[LANES], lines;
    uint32_t cycles = 0;
    tile.out_ready = request.readyLanes;
    for (; cycles < request.maxCycles; cycles++) {
      offer(request, taken);
      if (mustStop(request)) break;
      settle();
      for (int lane = 0; lane < LANES; lane++) {
        if ((tile.in_valid & tile.in_ready) >> lane & 1) taken[lane]++;
        if ((tile.out_valid & tile.out_ready) >> lane & 1) sent[lane].push_back(flitOn(tile.out_flit, lane));
      }
      if (tile.step) lines.push_back(tile.pc);
      risingEdge();
    }
    Words answer{cycles, tile.running, tile.pc, tile.starved, tile.stack_fault};
    answer.insert(answer.end(), taken, taken + LANES);
    for (const Words &flits : sent) appendList(answer, flits);
    appendList(answer, lines);
    send(answer, takeWaveform());
  }

 private:
  Vmontium_harness tile;
#if VM_TRACE
  TextFile file;
  VerilatedVcdC trace{&file};
  uint64_t time = 0;
#endif

  void offer(const Request &request, const size_t *taken) {
    tile.in_valid = tile.in_flit[0] = tile.in_flit[1] = tile.in_flit[2] = 0;
    for (int lane = 0; lane < LANES; lane++) {
      if (taken[lane] == request.flits[lane].size()) continue;
      tile.in_valid |= 1 << lane;
      addFlit(tile.in_flit, lane, request.flits[lane][taken[lane]]);
    }
  }

  // What is watched here follows from the tile's registers alone, so it needs no settling after `offer`.
  bool mustStop(const Request &request) const {
    if (request.refilledLanes & ~tile.in_valid) return true;
    return request.stopsWithTile && (!tile.running || tile.stack_fault || tile.starved & ~tile.in_valid);
  }

  void settle() { setClock(0); }
  void risingEdge() { setClock(1); }

  void setClock(int level) {
    tile.clk = level;
    tile.eval();
#if VM_TRACE
    // A cycle is shown as 10 ns.
    trace.dump(time);
    time += 5;
#endif
  }

  std::string takeWaveform() {
    std::string text;
#if VM_TRACE
    trace.flush();
    text.swap(file.text);
#endif
    return text;
  }

  static void send(const Words &answer, const std::string &waveform) {
    const uint32_t sizes[] = {uint32_t(answer.size()), uint32_t(waveform.size())};
    fwrite(sizes, sizeof sizes, 1, stdout);
    fwrite(answer.data(), sizeof answer[0], answer.size(), stdout);
    fwrite(waveform.data(), 1, waveform.size(), stdout);
    fflush(stdout);
  }
};

}  // namespace

int main() {
  // Registers without a reset start at random, as in real hardware, but the same in every run.
  Verilated::randReset(2);
  Verilated::randSeed(1);
  Harness harness;
  for (;;) harness.serve(readRequest());
}
