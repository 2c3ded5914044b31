/**
 * Group commit for journals. Creating, syncing and freeing a journal's file is most of a small commit's work, so
 * concurrent commits in one folder share a file, which each hard-links under its own journal's name. Readers and
 * recovery use only that name.
 */
import { callback } from "#effect"
import { type Caller, currentCaller, onBehalfOf } from "#effect/callers"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type { FileAttributes } from "../disk/attributes.js"
import type { Disk } from "../disk/Disk.js"
import type { DiskError } from "../disk/failure.js"
import { folderOf, journalOf } from "../disk/names.js"
import type { Journal } from "./Journal.js"
import { writeJournals } from "./journalFile.js"

/** A journal that is durable. */
export interface Written {
  readonly remove: Effect.Effect<void, DiskError>
}

type Writing = Effect.Effect<Written, DiskError>

interface Waiter {
  readonly journal: Journal
  readonly caller: Caller
  readonly resume: (next: Writing) => void
}

/** Readers load the whole file for their one journal. */
const [maxSharers, maxCompanions, maxSharedAppend] = [64, 8, 2 ** 14]

/**
 * Only appends may share. Any other commit has staged files, whose names could not be made durable again after a failed
 * fsync.
 */
const canShare = ({ key, companions, appended }: Journal): boolean =>
  [key, ...companions].every(({ change }) => change === "grow") &&
  companions.length <= maxCompanions &&
  appended.length <= maxSharedAppend

/** Only journals with the same owner and mode share a file, since whoever can read one can read them all. */
const queueNameOf = ({ key }: Journal, { mode, owner }: FileAttributes): string =>
  `${mode} ${owner?.uid} ${owner?.gid} ${folderOf(key.file)}`

export class JournalQueue {
  /** For each file that is being written, the commits that wait for the next one. */
  private readonly queues = new Map<string, Array<Waiter>>()

  constructor(private readonly disk: Disk) {}

  /** Writes a journal durably. Run it uninterruptibly. */
  write(journal: Journal, attributes: FileAttributes): Writing {
    if (!this.disk.syncs || !canShare(journal)) return this.writeAlone(journal, attributes)
    return Effect.flatMap(currentCaller, (caller) =>
      callback((resume) => {
        const [name, waiter] = [queueNameOf(journal, attributes), { journal, caller, resume }]
        if (this.queues.get(name)?.push(waiter)) return
        this.queues.set(name, [])
        resume(this.writeAsLeader(name, attributes, waiter))
      })
    )
  }

  private writeAlone(journal: Journal, attributes: FileAttributes): Writing {
    const { disk } = this
    const remove = Effect.suspend(() => disk.unlinkSynced(journalOf(journal.key.file)))
    return Effect.as(writeJournals(disk, [journal], attributes), { remove })
  }

  /** Writes its own journal and those that wait, and then makes the first of the next group the leader. */
  private writeAsLeader(name: string, attributes: FileAttributes, own: Waiter): Writing {
    const handOver = Effect.sync(() => {
      const next = this.queues.get(name)!.shift()
      if (next) next.resume(this.writeAsLeader(name, attributes, next))
      else this.queues.delete(name)
    })
    return Effect.suspend(() => {
      const others = this.queues.get(name)!.splice(0, maxSharers - 1)
      const writing =
        others.length === 0 ? this.writeAlone(own.journal, attributes) : this.writeShared(own, others, attributes)
      return Effect.ensuring(writing, handOver)
    })
  }

  private writeShared(own: Waiter, others: ReadonlyArray<Waiter>, attributes: FileAttributes): Writing {
    const { disk } = this
    let names = 1 + others.length
    // Only the last name has blocks to free.
    const remove = (file: string) => Effect.suspend(() => (--names > 0 ? disk.unlink(file) : disk.unlinkSynced(file)))
    const written = ({ key }: Journal): Writing => Effect.succeed({ remove: remove(journalOf(key.file)) })
    // If sharing fails, as without hard links, each commit writes alone and reports its own error.
    const startOver = (journal: Journal): Writing =>
      Effect.andThen(disk.unlink(journalOf(journal.key.file)), this.writeAlone(journal, attributes))
    const journals = [own.journal, ...others.map(({ journal }) => journal)] as const
    const callers = [own, ...others].map(({ caller }) => caller)
    return Effect.flatMap(Effect.exit(onBehalfOf(callers, writeJournals(disk, journals, attributes))), (exit) => {
      const next = Exit.isSuccess(exit) ? written : startOver
      for (const { journal, resume } of others) resume(next(journal))
      return next(own.journal)
    })
  }
}
