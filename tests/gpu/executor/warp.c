/* Executes a one-warp kernel, block after block. ptx.py decodes the instructions, and defines OPERATIONS. */
#include <math.h>
#include <stdint.h>
#include <string.h>

typedef struct { int32_t operation, guard, negated, d, a, b, c, e, offset; } Instruction;
typedef struct { char *start; uint64_t size; } Allocation;
typedef uint64_t Register[32];

enum { BRANCH, RETURN, BARRIER, SHUFFLE };
enum { TOGETHER, FIRST_LANE_FIRST, LAST_LANE_FIRST, AT_RANDOM };
enum { DONE, STRAY_ADDRESS, DIFFERENT_BARRIERS, LANE_ENDED, ENDLESS };
enum { BLOCK_REGISTER = 1 };

static inline float f32(uint64_t bits) { float x; memcpy(&x, &bits, 4); return x; }
static inline double f64(uint64_t bits) { double x; memcpy(&x, &bits, 8); return x; }
static inline uint64_t of_f32(float x) { uint32_t bits; memcpy(&bits, &x, 4); return bits; }
static inline uint64_t of_f64(double x) { uint64_t bits; memcpy(&bits, &x, 8); return bits; }
static inline double clamped(double x, double most) { return x != x ? 0 : x < -most - 1 ? -most - 1 : x > most ? most : x; }

/* An address is an allocation's number and an offset, so none can stray from one allocation into another. */
static inline void *checked(const Allocation *memory, uint64_t count, uint64_t address, uint64_t bytes) {
    uint64_t number = address >> 40, offset = address & ((1ull << 40) - 1);
    return number < count && offset + bytes <= memory[number].size && offset % bytes == 0 ? memory[number].start + offset : 0;
}

#define EACH(statement) \
    if (active == ~0u) for (int lane = 0; lane < 32; lane++) { statement; } \
    else for (uint32_t rest = active; rest; rest &= rest - 1) { int lane = __builtin_ctz(rest); statement; }
#define A r[now->a][lane]
#define B r[now->b][lane]
#define C r[now->c][lane]
#define D r[now->d][lane]
#define E r[now->e][lane]
#define CELL(type) type *cell = checked(memory, count, A + now->offset, sizeof(type)); if (!cell) return STRAY_ADDRESS

static uint32_t next_lanes(uint32_t ready, const int *at, int order, uint64_t *random) {
    if (order == FIRST_LANE_FIRST) return ready & -ready;
    if (order == LAST_LANE_FIRST) return 1u << (31 - __builtin_clz(ready));
    if (order == AT_RANDOM) {
        int lane = (*random = *random * 6364136223846793005ull + 1) >> 59;
        while (!(ready >> lane & 1)) lane = (lane + 1) % 32;
        return 1u << lane;
    }
    uint32_t chosen = 0;  /* Those that are furthest behind, which is how a warp diverges and comes together again. */
    int earliest = INT32_MAX;
    for (uint32_t rest = ready; rest; rest &= rest - 1) {
        int lane = __builtin_ctz(rest);
        if (at[lane] < earliest) earliest = at[lane], chosen = 0;
        if (at[lane] == earliest) chosen |= 1u << lane;
    }
    return chosen;
}

/* `issued` counts the instructions. A block fails once it has issued `patience` of them. */
int run_block(const Instruction *code, Register *r, int block, int order, const Allocation *memory, uint64_t count,
              uint64_t *issued, uint64_t patience) {
    int at[32] = {0}, barrier = -1;
    uint32_t alive = ~0u, waiting = 0;
    uint64_t random = *issued, done = 0;
    for (int lane = 0; lane < 32; lane++) r[BLOCK_REGISTER][lane] = block;
    while (alive) {
        if (done > patience) return ENDLESS;
        if (waiting == alive) {
            const Instruction *now = code + barrier;
            if (alive != ~0u) return LANE_ENDED;
            if (now->operation == SHUFFLE) {
                Register before;
                memcpy(before, r[now->a], sizeof before);
                for (int lane = 0; lane < 32; lane++) D = before[(lane ^ B) % 32];
            }
            waiting = 0;
        }
        uint32_t running = next_lanes(alive & ~waiting, at, order, &random), active = running;
        int here = at[__builtin_ctz(running)], rejoin = INT32_MAX;
        if (order == TOGETHER)
            for (uint32_t rest = alive & ~waiting & ~running; rest; rest &= rest - 1)
                if (at[__builtin_ctz(rest)] < rejoin) rejoin = at[__builtin_ctz(rest)];
        for (;;) {
            const Instruction *now = code + here++;
            active = running, done++;
            if (now->guard >= 0) {
                uint32_t holds = 0;
                EACH(holds |= (uint32_t)((r[now->guard][lane] & 1) != now->negated) << lane)
                active = holds;
            }
            switch (now->operation) { OPERATIONS }
            if (now->operation == BRANCH && !active && here != rejoin) continue;
            if (now->operation == BRANCH && active == running && now->offset < rejoin && done <= patience) {
                here = now->offset;
                continue;
            }
            if (now->operation > SHUFFLE && here != rejoin) continue;
            uint32_t taking = active;
            active = running;
            EACH(at[lane] = now->operation == BRANCH && taking >> lane & 1 ? now->offset : here)
            if (now->operation == RETURN) alive &= ~taking;
            if (now->operation == BARRIER || now->operation == SHUFFLE) {
                if (waiting && barrier != here - 1) return DIFFERENT_BARRIERS;
                barrier = here - 1, waiting |= taking;
            }
            break;
        }
    }
    *issued += done;
    return DONE;
}
