/**
 * A lock is a symbolic link whose target names its holder, so it appears whole in one step. Where there are no links
 * it is a file with that text.
 */
import { catchAll, genWith, sleep } from "#effect"
import type { PlatformError } from "#effect/platform"
import { type HeldLock, LockTimeout } from "@revlog/core"
import { retry, whileHeld } from "@revlog/core/internal"
import * as Effect from "effect/Effect"
import { codeOf, meansMissing } from "../calls/codes.js"
import type { Disk } from "../disk/Disk.js"
import type { DiskError } from "../disk/failure.js"
import { makeFolder } from "../disk/folders.js"
import { folderOf, lockOf } from "../disk/names.js"
import type { Restore } from "../disk/writing.js"
import { describeHolder, formatHolder, type Holder, isDead, parseHolder, thisThread } from "./Holder.js"

export interface Lock {
  /** Whether it was taken from a dead holder, who may have left files behind. */
  readonly wasBroken: boolean
  readonly release: Effect.Effect<void>
}

/** One process's request for the lock of one key. */
interface LockRequest {
  readonly disk: Disk
  readonly key: string
  readonly self: Holder
  readonly text: string
  /** The text of a lock whose holder is to be treated as dead. */
  readonly lockToBreak: string | undefined
}

/** The outcome of one attempt: the lock was taken, or `rival` is the text of the lock in the way. */
type Attempt = { readonly wasBroken: boolean } | { readonly rival: string; readonly file: string }

const linkRefusals = new Set(["EPERM", "ENOSYS", "ENOTSUP", "EOPNOTSUPP"])

/** A lock is reported only if it stays for this many milliseconds. */
const lastingLockLife = 100

/** A lock file is empty for an instant after its creation. If it stays empty for this long, its creator has died. */
const emptyLockLife = 20_000

/** The locks that this process failed to remove. It is still alive, so only it can know that they are stale. */
const abandoned = new Set<string>()

const createAt = ({ disk: { fs, calls }, text }: LockRequest, path: string): Effect.Effect<void, PlatformError> =>
  Effect.catchIf(
    calls.symlink(text, path),
    (error) => linkRefusals.has(codeOf(error)),
    () =>
      Effect.scoped(
        Effect.flatMap(fs.open(path, { flag: "wx" }), (handle) =>
          Effect.onError(handle.writeAll(new TextEncoder().encode(text)), () => Effect.ignore(fs.remove(path)))
        )
      )
  )

/** Tries to create the lock `file`, and returns whether it did. */
const take = Effect.fnUntraced(function* (request: LockRequest, file: string) {
  const { disk } = request
  const create = (path: string) =>
    Effect.catchIf(
      Effect.as(createAt(request, path), true),
      (error: PlatformError) => codeOf(error) === "EEXIST",
      () => Effect.succeed(false)
    )
  const isTaken = yield* disk.ifPresent(file, create)
  return isTaken ?? (yield* Effect.andThen(makeFolder(disk, folderOf(file)), disk.at(file, create)))
})

/** Reads a lock's text, or gives `undefined` if it is gone. */
const textOf = (disk: Disk, file: string): Effect.Effect<string | undefined, DiskError> =>
  disk.ifPresent(file, (path) =>
    Effect.catchIf(
      disk.fs.readLink(path),
      (error) => !meansMissing(codeOf(error)),
      () => disk.fs.readFileString(path)
    )
  )

const isStale = Effect.fnUntraced(function* ({ disk, self, lockToBreak }: LockRequest, file: string, text: string) {
  if (text === lockToBreak) return true
  if (text === "") return Date.now() - ((yield* disk.stat(file))?.modified ?? Infinity) > emptyLockLife
  const holder = parseHolder(text)
  return abandoned.has(text) || (holder !== undefined && (yield* isDead(disk.fs, self, holder)))
})

const release = ({ disk, text }: LockRequest, file: string): Effect.Effect<void> =>
  catchAll(disk.unlink(file), () => Effect.sync(() => void abandoned.add(text)))

/**
 * Tries to take a lock. To break a stale one, a process first takes the lock of the next level, checks again, and
 * renames that lock over the stale one. If it dies meanwhile, its own lock is broken in the same way.
 */
const attempt: (request: LockRequest, level: number) => Effect.Effect<Attempt, DiskError> = Effect.fnUntraced(
  function* (request: LockRequest, level: number) {
    const { disk, key } = request
    const file = lockOf(key, level)
    if (yield* take(request, file)) return { wasBroken: false }

    const rival = yield* textOf(disk, file)
    if (rival === undefined) return yield* attempt(request, level)
    if (!(yield* isStale(request, file, rival))) return { rival, file }
    const guarded = yield* attempt(request, level + 1)
    if ("rival" in guarded) return guarded

    const guard = lockOf(key, level + 1)
    const takeOver = Effect.gen(function* () {
      if ((yield* textOf(disk, file)) !== rival || !(yield* isStale(request, file, rival))) return false
      yield* disk.rename(guard, file)
      abandoned.delete(rival)
      return true
    })
    if (yield* Effect.onError(takeOver, () => release(request, guard))) return { wasBroken: true }
    yield* release(request, guard)
    return yield* attempt(request, level)
  }
)

const lockFor = (request: LockRequest, wasBroken: boolean): Lock => ({
  wasBroken,
  release: release(request, lockOf(request.key, 0))
})

const waitFor = (
  request: LockRequest,
  timeout: number,
  restore: Restore
): Effect.Effect<Lock, DiskError | LockTimeout> => {
  let lock: Lock | undefined
  let rival: string | undefined
  const tryOnce = Effect.flatMap(attempt(request, 0), (outcome) => {
    if ("wasBroken" in outcome) return Effect.succeed((lock = lockFor(request, outcome.wasBroken)))
    const { file, holder } = describe(request, outcome.file, (rival = outcome.rival))
    return new LockTimeout({ key: request.key, lock: file, holder })
  })
  const polling = whileHeld<DiskError | LockTimeout>(
    ({ _tag }) => (_tag === "LockTimeout" ? rival : undefined),
    timeout
  )
  return Effect.onError(restore(retry(Effect.uninterruptible(tryOnce), polling)), () => lock?.release ?? Effect.void)
}

export class LockFiles {
  private self: Holder | undefined

  constructor(
    private readonly disk: Disk,
    private readonly timeout: number
  ) {}

  /** Waits for the lock. Run it uninterruptibly; the wait itself runs under `restore`. */
  acquire(key: string, restore: Restore): Effect.Effect<Lock, DiskError | LockTimeout> {
    return Effect.flatMap(this.request(key), (request) => waitFor(request, this.timeout, restore))
  }

  /**
   * Takes the lock without waiting. Gives `undefined` if a process that may be alive holds it, other than the holder of
   * `lockToBreak`.
   */
  tryAcquire(key: string, lockToBreak: HeldLock | undefined): Effect.Effect<Lock | undefined, DiskError> {
    return Effect.flatMap(this.request(key, lockToBreak?.id), (request) =>
      Effect.map(attempt(request, 0), (outcome) =>
        "wasBroken" in outcome ? lockFor(request, outcome.wasBroken) : undefined
      )
    )
  }

  exists(key: string): Effect.Effect<boolean, DiskError> {
    return Effect.map(textOf(this.disk, lockOf(key, 0)), (text) => text !== undefined)
  }

  /** The lock that a writer would wait for, if it stays. */
  find(key: string): Effect.Effect<HeldLock | undefined, DiskError> {
    return genWith(this, function* () {
      for (let level = 0; ; level++) {
        const file = lockOf(key, level)
        const text = yield* textOf(this.disk, file)
        if (text === undefined) return undefined
        const request = yield* this.request(key)
        if (yield* isStale(request, file, text)) continue
        yield* sleep(lastingLockLife)
        return (yield* textOf(this.disk, file)) === text ? describe(request, file, text) : undefined
      }
    })
  }

  private request(key: string, lockToBreak?: string): Effect.Effect<LockRequest> {
    return Effect.map(this.self ? Effect.succeed(this.self) : thisThread(this.disk.fs), (self) => {
      const text = formatHolder((this.self = self), Math.random().toString(36).slice(2, 8) || "0")
      return { disk: this.disk, key, self, text, lockToBreak }
    })
  }
}

const describe = ({ disk, self }: LockRequest, file: string, text: string): HeldLock => ({
  file: disk.pathOf(file),
  holder: describeHolder(self, parseHolder(text)),
  id: text
})
