import type { ConfigError, ConfigWrap, DurationInput } from "#effect"
import { FileSystem, Path } from "#effect/platform"
import { ByteStore } from "@revlog/core"
import { LocalFiles } from "@revlog/core/internal"
import * as Config from "effect/Config"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import { isNodeFileSystem } from "./calls/isNodeFileSystem.js"
import { nodeCalls } from "./calls/nodeCalls.js"
import { platformCalls } from "./calls/platformCalls.js"
import { CaseCheck } from "./disk/CaseCheck.js"
import { Disk } from "./disk/Disk.js"
import { JournalQueue } from "./journal/JournalQueue.js"
import { LockFiles } from "./lock/LockFiles.js"
import { Contention } from "./read/Contention.js"
import { open } from "./read/FileSnapshot.js"
import { list } from "./read/list.js"
import { OldVersions } from "./read/OldVersions.js"
import { commit } from "./write/commit.js"
import { Locking } from "./write/locking.js"

/** Options of `FsStore.layer`. */
export interface Options {
  /** The folder that keys are relative to. The first commit creates it if need be. */
  readonly root: string
  /**
   * Whether a commit waits until it is on the disk. Default `true`. Without it commits still survive the death of the
   * process, but a loss of power can damage the revlogs that were being written.
   */
  readonly sync?: boolean | undefined
  /** How long a commit waits for any one holder of its key's lock. Default 30 seconds. */
  readonly lockTimeout?: DurationInput | undefined
}

const make = Effect.fnUntraced(function* ({ root, sync = true, lockTimeout = "30 seconds" }: Options) {
  const fs = yield* FileSystem
  const disk = new Disk(fs, platformCalls(fs), yield* Path, root, sync)
  // This is not awaited, so that the layer can be built synchronously.
  void isNodeFileSystem(fs).then((isNodes) => isNodes && (disk.calls = nodeCalls(disk.calls)))
  const locking = new Locking(disk, new LockFiles(disk, Duration.toMillis(lockTimeout)))
  const contention = new Contention(disk)
  const opener = { contention, caseCheck: new CaseCheck(disk), oldVersions: new OldVersions() }
  const writer = { disk, locking, contention, journals: new JournalQueue(disk) }
  const localFiles = Effect.serviceOption(LocalFiles)
  return ByteStore.of({
    open: (key, options) =>
      Effect.flatMap(localFiles, (listener) => {
        Option.getOrUndefined(listener)?.report({
          fs,
          path: disk.pathOf(key),
          lockTimeout: Duration.toMillis(lockTimeout)
        })
        return open(opener, key, options)
      }),
    commit: (snapshot, edits, options) => commit(writer, snapshot, edits, options),
    list: (prefix) => list({ disk, contention }, prefix),
    lockControl: locking.service
  })
})

/**
 * A store in a folder, which any number of processes may share.
 *
 * @example
 * ```ts
 * import * as NodeServices from "@effect/platform-node/NodeServices"
 * import { FsStore } from "@revlog/backend-fs/v4"
 * import * as Layer from "effect/Layer"
 *
 * export const store = Layer.provide(FsStore.layer({ root: "logs" }), NodeServices.layer)
 * ```
 */
export const layer = (options: Options): Layer.Layer<ByteStore, never, FileSystem | Path> =>
  Layer.effect(ByteStore, make(options))

/** `layer`, with its options read from `Config`. */
export const layerConfig = (options: ConfigWrap<Options>): Layer.Layer<ByteStore, ConfigError, FileSystem | Path> =>
  Layer.effect(ByteStore, Effect.flatMap(Config.unwrap(options), make))
