import type { FileSystem } from "#effect/platform"
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import { readlinkSync } from "node:fs"
import { hostname } from "node:os"
import { isMainThread } from "node:worker_threads"

/** Identifies a process. Fields that only Linux reveals are `unknown` elsewhere. */
export interface Holder {
  /** The process id or, on Linux, a worker thread's id, which ends with the thread and is looked up in the same way. */
  readonly pid: number
  readonly host: string
  /** Changes when the machine restarts. */
  readonly boot: string
  /** The pid namespace: the same number means another process in each container. */
  readonly namespace: string
  /** When the process started, since pids are reused. */
  readonly started: string
}

const unknown = "-"

/**
 * Formats a lock's text. `token` identifies this acquisition. The text is short, since ext4 stores a link of under 60
 * bytes in its inode.
 */
export const formatHolder = ({ pid, host, boot, namespace, started }: Holder, token: string): string =>
  `${pid}@${host},${boot},${namespace},${started},${token}`

export const parseHolder = (text: string): Holder | undefined => {
  const match = /^([1-9]\d{0,9})@([^,]*),([\w-]+),([\w-]+),([\w-]+),\w+$/.exec(text)
  if (!match) return undefined
  return { pid: Number(match[1]), host: match[2]!, boot: match[3]!, namespace: match[4]!, started: match[5]! }
}

const statusOf = (fs: FileSystem, pid: number | "self") =>
  fs.readFileString(`/proc/${pid}/stat`).pipe(
    Effect.map((line) => {
      // The second field is the program's name in brackets, which may hold anything.
      const fields = line.slice(line.lastIndexOf(")") + 2).split(" ")
      // The first thread of a killed process can be a zombie while another still writes.
      const hasEnded = fields[0] === "Z" && fields[17] === "1"
      return { pid: parseInt(line), hasEnded, started: Number(fields[19]).toString(36) }
    }),
    Effect.orElseSucceed(() => undefined)
  )

/** Reads the thread's id synchronously, since an asynchronous call would run on another thread. */
const workerId = Effect.try(() => Number(readlinkSync("/proc/thread-self").split("/").at(-1))).pipe(
  Effect.orElseSucceed(() => undefined)
)

export const thisThread = Effect.fnUntraced(function* (fs: FileSystem) {
  const orEmpty = Effect.orElseSucceed(() => "")
  const boot = yield* orEmpty(fs.readFileString("/proc/sys/kernel/random/boot_id"))
  const namespace = /\d+/.exec(yield* orEmpty(fs.readLink("/proc/self/ns/pid")))
  const status = yield* statusOf(fs, "self")
  // If the numbers differ, this /proc belongs to another pid namespace.
  const own = status?.pid === process.pid ? status : undefined
  const worker = own && !isMainThread ? yield* workerId : undefined
  const thread = (worker && (yield* statusOf(fs, worker))) || own
  const holder: Holder = {
    pid: thread?.pid ?? process.pid,
    host: encodeURIComponent(hostname()),
    boot: boot.slice(0, 8) || unknown,
    namespace: namespace ? Number(namespace[0]).toString(36) : unknown,
    started: thread?.started ?? unknown
  }
  return holder
})

const pidIsFree = (pid: number): boolean => {
  try {
    process.kill(pid, 0)
    return false
  } catch (error) {
    return Predicate.hasProperty(error, "code") && error.code === "ESRCH"
  }
}

const differ = (a: string, b: string): boolean => a !== b && a !== unknown && b !== unknown

/** Whether `holder` is dead for certain. A process that `self` cannot see counts as alive. */
export const isDead = Effect.fnUntraced(function* (fs: FileSystem, self: Holder, holder: Holder) {
  if (holder.host !== self.host) return false
  if (differ(holder.boot, self.boot)) return true
  if (holder.namespace !== self.namespace) return false
  if (pidIsFree(holder.pid)) return true
  const status = self.started === unknown ? undefined : yield* statusOf(fs, holder.pid)
  return status !== undefined && (status.hasEnded || differ(holder.started, status.started))
})

export const describeHolder = (self: Holder, holder: Holder | undefined): string => {
  if (!holder) return "an unknown program"
  const isHidden = holder.host === self.host && holder.namespace !== self.namespace
  return `process ${holder.pid}${isHidden ? " of another pid namespace" : ""} on ${holder.host}`
}
