/** Mercurial's lock: a symbolic link, or failing that a file, which names its holder as `HOST/NAMESPACE:PID`. */
import { catchAll, type DurationInput } from "#effect"
import { detailsOf, type FileSystem, type PlatformError } from "#effect/platform"
import { retry, whileHeld } from "@revlog/core/internal"
import * as Data from "effect/Data"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import type * as Scope from "effect/Scope"

/** The lock was still held when the time was up. */
export class StillHeld extends Data.TaggedError("StillHeld")<{ readonly holder: string }> {}

const isBecause =
  (reason: string) =>
  (error: PlatformError): boolean =>
    detailsOf(error).reason === reason

const hosts = new WeakMap<FileSystem, Effect.Effect<string>>()

/** Process numbers mean something only among holders with the same host. */
const thisHost = (fs: FileSystem): Effect.Effect<string> =>
  hosts.get(fs) ??
  fs.stat("/proc/self/ns/pid").pipe(
    Effect.match({ onSuccess: ({ ino }) => Option.getOrUndefined(ino), onFailure: () => undefined }),
    Effect.map((namespace) => {
      // Not an import, so that the package still loads in a browser.
      const name = process.getBuiltinModule("node:os").hostname()
      const host = namespace === undefined ? name : `${name}/${namespace.toString(16)}`
      hosts.set(fs, Effect.succeed(host))
      return host
    })
  )

const isDead = (holder: string, host: string): boolean => {
  const [, itsHost, pid] = /^(.*):([1-9]\d{0,8})$/.exec(holder) ?? []
  if (itsHost !== host) return false
  try {
    // Signal 0 only asks whether the process exists.
    return !process.kill(Number(pid), 0)
  } catch (error) {
    return (error as { readonly code?: string }).code === "ESRCH"
  }
}

const holderOf = (fs: FileSystem, file: string): Effect.Effect<string | undefined, PlatformError> =>
  fs.readLink(file).pipe(
    catchAll(() => fs.readFileString(file)),
    Effect.catchIf(isBecause("NotFound"), () => Effect.succeed(undefined))
  )

/** A lock that cannot be read tells a reader nothing. */
export const liveHolderOf = (fs: FileSystem, file: string): Effect.Effect<string | undefined> =>
  Effect.flatMap(
    Effect.orElseSucceed(holderOf(fs, file), () => undefined),
    (holder) =>
      holder === undefined
        ? Effect.succeed(undefined)
        : Effect.map(thisHost(fs), (host) => (isDead(holder, host) ? undefined : holder))
  )

const create = (fs: FileSystem, file: string, holder: string): Effect.Effect<boolean, PlatformError> =>
  fs.symlink(holder, file).pipe(
    Effect.catchIf(
      (error) => !isBecause("AlreadyExists")(error),
      () => fs.writeFileString(file, holder, { flag: "wx" })
    ),
    Effect.as(true),
    Effect.catchIf(isBecause("AlreadyExists"), () => Effect.succeed(false))
  )

/** Takes the lock if it is free or its holder is dead. */
const tryLock: (fs: FileSystem, file: string, host: string) => Effect.Effect<boolean, PlatformError> =
  Effect.fnUntraced(function* (fs: FileSystem, file: string, host: string) {
    const self = `${host}:${process.pid}`
    if (yield* create(fs, file, self)) return true
    const holder = yield* holderOf(fs, file)
    if (holder === undefined || !isDead(holder, host)) return false
    // A second lock, and a second look under it, keep two breakers from removing each other's new lock.
    const breaker = `${file}.break`
    if (!(yield* tryLock(fs, breaker, host))) return false
    yield* holderOf(fs, file).pipe(
      Effect.flatMap((current) => (current === holder ? fs.remove(file) : Effect.void)),
      Effect.ensuring(Effect.ignore(fs.remove(breaker)))
    )
    return yield* create(fs, file, self)
  })

export const holdLock = Effect.fnUntraced(function* (
  fs: FileSystem,
  file: string,
  timeout: DurationInput
): Effect.fn.Return<void, PlatformError | StillHeld, Scope.Scope> {
  const host = yield* thisHost(fs)
  const attempt = Effect.uninterruptible(
    Effect.tap(tryLock(fs, file, host), (isOurs) =>
      isOurs ? Effect.addFinalizer(() => Effect.ignore(fs.remove(file))) : Effect.void
    )
  )
  const stillHeld = Effect.flatMap(holderOf(fs, file), (holder = "another process") => new StillHeld({ holder }))
  yield* retry(
    Effect.flatMap(attempt, (isOurs) => (isOurs ? Effect.void : stillHeld)),
    whileHeld((error) => (error instanceof StillHeld ? error.holder : undefined), Duration.toMillis(timeout))
  )
})
