import { Worker } from "node:worker_threads"

const SLOTS = 8
/** The largest input. Pages that are never touched cost no memory. */
export const SLOT_SIZE = 4 * 2 ** 20
const DIGEST_SIZE = 20
/** After this timeout the thread is presumed dead, and the caller hashes the text itself. */
const TIMEOUT_MS = 1000

const [IDLE, QUEUED, HASHING] = [0, 1, 2]

interface Shared {
  readonly states: Int32Array
  readonly lengths: Int32Array
  readonly digests: Uint8Array
  readonly inputs: Uint8Array
}

/**
 * The thread's source is a string, so that it survives any bundler. It polls the slots in the order in which they are
 * filled.
 */
const threadSource = `
  const { hash } = require("node:crypto")
  const buffers = require("node:worker_threads").workerData
  const [states, lengths] = [new Int32Array(buffers.states), new Int32Array(buffers.lengths)]
  const [digests, inputs] = [Buffer.from(buffers.digests), new Uint8Array(buffers.inputs)]
  for (let slot = 0, idle = 0; ; slot = (slot + 1) % ${SLOTS}) {
    if (Atomics.compareExchange(states, slot, ${QUEUED}, ${HASHING}) === ${QUEUED}) {
      const input = inputs.subarray(slot * ${SLOT_SIZE}, slot * ${SLOT_SIZE} + lengths[slot])
      digests.write(hash("sha1", input, "latin1"), slot * ${DIGEST_SIZE}, "latin1")
      Atomics.store(states, slot, ${IDLE})
      Atomics.notify(states, slot)
      idle = 0
    } else if (++idle === ${SLOTS}) {
      Atomics.wait(states, ${SLOTS}, 0)
      Atomics.store(states, ${SLOTS}, 0)
      idle = 0
    }
  }
`

/**
 * Hashes on a second core, through shared memory. The caller hashes whatever the thread has not begun when its digest
 * is needed, so both cores stay busy and nothing depends on the thread having started.
 */
export class HashThread {
  private readonly shared: Shared = {
    // The extra state is the flag that wakes the thread.
    states: new Int32Array(new SharedArrayBuffer(4 * (SLOTS + 1))),
    lengths: new Int32Array(new SharedArrayBuffer(4 * SLOTS)),
    digests: new Uint8Array(new SharedArrayBuffer(DIGEST_SIZE * SLOTS)),
    inputs: new Uint8Array(new SharedArrayBuffer(SLOT_SIZE * SLOTS))
  }
  /** For each slot, the function that collects its digest before the slot is reused. */
  private readonly collectors: Array<(() => Uint8Array) | undefined> = []
  private next = 0

  constructor(private readonly sha1: (input: Uint8Array) => Uint8Array) {
    // Passes the buffers, since Deno takes ten seconds to clone the arrays over them.
    const workerData = Object.fromEntries(Object.entries(this.shared).map(([name, { buffer }]) => [name, buffer]))
    try {
      new Worker(threadSource, { eval: true, workerData, execArgv: [], env: {} }).on("error", () => {}).unref()
    } catch {
      // Threads may be forbidden, as under Node's permission model.
    }
  }

  /**
   * Queues a copy of the input, and returns a function that gives the digest. Returns `undefined` if the queue is full.
   */
  start(prefix: Uint8Array, text: Uint8Array): (() => Uint8Array) | undefined {
    const { states, lengths, inputs } = this.shared
    const slot = this.next
    if (Atomics.load(states, slot) !== IDLE) return undefined
    this.collectors[slot]?.()
    this.next = (slot + 1) % SLOTS

    inputs.set(prefix, slot * SLOT_SIZE)
    inputs.set(text, slot * SLOT_SIZE + prefix.length)
    lengths[slot] = prefix.length + text.length
    Atomics.store(states, slot, QUEUED)
    if (Atomics.exchange(states, SLOTS, 1) === 0) Atomics.notify(states, SLOTS)

    let digest: Uint8Array | undefined
    return (this.collectors[slot] = () => (digest ??= this.collect(slot)))
  }

  private collect(slot: number): Uint8Array {
    const { states, lengths, digests, inputs } = this.shared
    const wasQueued = Atomics.compareExchange(states, slot, QUEUED, IDLE) === QUEUED
    if (wasQueued || !this.awaitSlot(slot)) {
      return this.sha1(inputs.subarray(slot * SLOT_SIZE, slot * SLOT_SIZE + lengths[slot]!))
    }
    return digests.slice(slot * DIGEST_SIZE, (slot + 1) * DIGEST_SIZE)
  }

  private awaitSlot(slot: number): boolean {
    // A notification for the slot's previous job can arrive late, so this waits again.
    while (Atomics.wait(this.shared.states, slot, HASHING, TIMEOUT_MS) === "ok");
    return Atomics.load(this.shared.states, slot) === IDLE
  }
}
