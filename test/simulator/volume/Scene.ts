/** A packed volume by itself, and every state that its files have been in. */
import { genWith } from "#effect"
import type { ByteStoreService, Snapshot } from "@revlog/core"
import * as Effect from "effect/Effect"
import { exists, keysUnder, sizeIn } from "../../../packages/mercurial/src/internal/store/plainFiles.js"
import { Log } from "../../../packages/mercurial/src/internal/volume/packed/Log.js"
import { logKeyIn, PackedVolume } from "../../../packages/mercurial/src/internal/volume/packed/PackedVolume.js"
import { demand } from "../Model.js"
import { Cluster, type Conditions, type Life } from "../processes/Cluster.js"
import { atOnce } from "../World.js"
import { companionOf, type Files, orderKey } from "./changes.js"

export interface Process extends Life {
  readonly volume: PackedVolume
}

export interface Transaction {
  readonly apply: (files: Map<string, string>) => void
  mayLand: boolean
  erases?: boolean
  /** The state before it, and if it erases, the objects that the store held when it was first seen. */
  landed?: { readonly before: Files; readonly objects: ReadonlySet<string> }
}

const contents = {
  folder: "",
  holds: () => true,
  holdsAllUnder: () => true,
  isTopLevel: (name: string) => !name.includes("/")
}

const openVolume = (store: ByteStoreService) => {
  const volume = new PackedVolume(new Log(store, logKeyIn("")), contents)
  return Effect.as(volume.refresh, { volume })
}

export const readKey = Effect.fnUntraced(function* (snapshot: Snapshot) {
  const files: Array<[string, string]> = []
  for (const file of [snapshot.key, companionOf(snapshot.key)]) {
    const end = yield* sizeIn(snapshot, file)
    if (end !== undefined)
      files.push([file, Buffer.from(yield* snapshot.read(file, { start: 0, end })).toString("latin1")])
  }
  return files
})

export class Scene extends Cluster<Conditions & { readonly seed: number }> {
  readonly states: Array<Files> = [new Map()]
  readonly transactions = new Map<string, Transaction>()
  /** How often something has begun that may delete a spool. */
  fences = 0
  /** The marks of the texts whose erasure has been acknowledged. */
  readonly erased: Array<string> = []
  private readonly log = new Log(this.backend.direct, logKeyIn(""))
  private contentId = ""
  private packs = new Set<string>()

  startProcess(name: string): Process {
    return this.connect(name, openVolume)
  }

  audit() {
    const found = this.backend.wasWritten() ? atOnce(this.readIfChanged()) : undefined
    if (!found) return
    const labels = (found.get(orderKey) ?? "").split(" ").slice(0, -1)
    for (const label of labels.slice(this.states.length - 1)) {
      const [transaction, before] = [this.transactions.get(label)!, this.states.at(-1)!]
      demand(!transaction.landed, "a transaction was stored twice", label)
      demand(transaction.mayLand, "a transaction has landed after its call had ended", label)
      transaction.landed = { before, objects: new Set(transaction.erases ? this.backend.objects().keys() : []) }
      const files = new Map(before).set(orderKey, `${before.get(orderKey) ?? ""}${label} `)
      transaction.apply(files)
      this.states.push(files)
      this.note(`landed: ${label}`)
    }
    const expected = this.states.at(-1)!
    const wrong = [...found.keys(), ...expected.keys()].find((file) => found.get(file) !== expected.get(file))
    demand(wrong === undefined, "the files are not what the transactions made", wrong)
  }

  /** While the log names the same packs, it is enough that they are still there. */
  private readIfChanged() {
    const { direct } = this.backend
    return genWith(this, function* () {
      yield* this.log.refresh
      if (this.log.state.contentId === this.contentId) {
        for (const key of this.packs)
          demand(yield* exists(direct, key), "a pack has been deleted while it was in use", key)
        return undefined
      }
      const packs = (this.packs = new Set<string>())
      const watched = { ...direct, open: (key: string) => (packs.add(key), direct.open(key)) }
      const { store } = new PackedVolume(
        Object.assign(new Log(watched, this.log.key), { state: this.log.state }),
        contents
      )
      this.contentId = this.log.state.contentId
      const files = yield* Effect.forEach(yield* keysUnder(store, ""), (key) =>
        Effect.flatMap(store.open(key), readKey)
      )
      return new Map(files.flat())
    }).pipe(Effect.tapError((error) => Effect.sync(() => demand(false, "the volume cannot be read", `${error}`))))
  }

  /** The objects that hold any of `texts`. */
  holdersOf(texts: ReadonlyArray<string>): Array<string> {
    return [...this.backend.objects()].flatMap(([name, bytes]) =>
      texts.some((text) => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(text)) ? [name] : []
    )
  }
}
