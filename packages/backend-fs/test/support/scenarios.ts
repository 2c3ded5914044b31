/** Every kind of write, each with the state that it starts from and a way to tell what a reader then sees. */
import { runCollect } from "#effect"
import { type ByteStore, Edit, Revlog } from "@revlog/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { seeded } from "../../../../test/support/random.js"
import { utf8 } from "../../../../test/support/text.js"
import { simulatedRoot, simulatedStore } from "./simulated.js"
import { commit, contents } from "./stores.js"
import { Volume } from "./Volume.js"

type Step<A = unknown> = Effect.Effect<A, unknown, ByteStore>

export interface Scenario {
  readonly name: string
  readonly setUp: Step
  /** Gives each file a second name before the write, as a local clone does. */
  readonly hardLinked?: boolean
  readonly write: Step
  readonly look: Step<string>
  /** Any later write that changes what `look` gives. */
  readonly writeAgain: Step
}

export const key = "data/sub/a.i"

const text = (n: number) => utf8(`${"a line that every revision shares\n".repeat(4)}revision ${n}\n`)

const onRevlog = (
  name: string,
  options: Revlog.OpenOptions,
  texts: ReadonlyArray<Uint8Array>,
  write: (log: Revlog.Revlog) => Effect.Effect<unknown, unknown>
): Scenario => {
  const using = <A>(use: (log: Revlog.Revlog) => Effect.Effect<A, unknown>) =>
    Effect.scoped(Effect.flatMap(Revlog.open(key, { create: true, compression: "none", ...options }), use))
  return {
    name,
    setUp: using((log) => Effect.forEach(texts, (bytes) => log.add(bytes))),
    write: using(write),
    look: using((log) =>
      Effect.gen(function* () {
        const { problems, censored } = yield* log.verify()
        const nodes = (yield* runCollect(log.entries())).map(({ node }) => node.slice(0, 8))
        const { inline, damage } = yield* log.info()
        return JSON.stringify({ nodes, censored, inline, problems, damage })
      })
    ),
    writeAgain: using((log) => log.add(text(99)))
  }
}

const [data, side] = ["data/sub/a.d", "data/side/a.s"]

const onFiles = (name: string, ...edits: Array<Edit>): Scenario => ({
  name,
  setUp: commit(key, Edit.append(data, utf8("old data")), Edit.append(key, utf8("old index"))),
  write: commit(key, ...edits),
  look: Effect.map(contents(key, data, side), (texts) => JSON.stringify(texts)),
  writeAgain: commit(key, Edit.append(data, utf8("+")), Edit.append(key, utf8("+")))
})

const three = [text(0), text(1), text(2)]
const split = { inline: false }
const docket = { format: "exp-v2" } as const
const addTwo = (log: Revlog.Revlog) => log.transaction((tx) => Effect.zip(tx.add(text(3)), tx.add(text(4))))

export const scenarios: ReadonlyArray<Scenario> = [
  onRevlog("the first add, in new folders", {}, [], (log) => log.add(text(0))),
  onRevlog("the first add, with a data file", split, [], (log) => log.add(text(0))),
  onRevlog("an inline add", {}, three, (log) => log.add(text(3))),
  onRevlog("an add", split, three, (log) => log.add(text(3))),
  onRevlog("a transaction", split, three, addTwo),
  onRevlog("a split", {}, three, (log) => log.add(seeded(1).bytes(2 ** 17))),
  onRevlog("an inline strip", {}, three, (log) => log.strip(1)),
  onRevlog("a strip", split, three, (log) => log.strip(1)),
  onRevlog("a censor", split, three, (log) => log.censor(1)),
  onRevlog("a docket add", docket, three, (log) => log.add(text(3), { sidedata: utf8("side") })),
  onRevlog("a docket strip", docket, three, (log) => log.strip(1)),
  onRevlog("a docket censor", docket, three, (log) => log.censor(1)),
  { ...onRevlog("an add to hard-linked files", split, three, (log) => log.add(text(3))), hardLinked: true },
  onFiles("a removal", Edit.remove(key), Edit.remove(data)),
  onFiles("a cut that leaves the key as it was", Edit.truncate(key, 9), Edit.truncate(data, 3)),
  onFiles(
    "a cut with new bytes after it, in two folders",
    Edit.truncate(key, 4),
    Edit.truncate(data, 4),
    Edit.append(data, Stream.make(utf8("by"), utf8("tes"))),
    Edit.append(side, utf8("side")),
    Edit.append(key, utf8("index"))
  )
]

/** The volume before a scenario's write, with all of it durable, and what a reader sees before and after. */
export const stageScenario = (scenario: Scenario) =>
  Effect.gen(function* () {
    const volume = new Volume()
    yield* Effect.provide(scenario.setUp, simulatedStore(volume))
    for (const [path, inode] of scenario.hardLinked ? [...volume.names] : []) {
      if (inode.type === "File") volume.rename([[`/${path.slice(simulatedRoot.length).replaceAll("/", "_")}`, inode]])
    }
    for (const path of volume.names.keys()) volume.syncFolder(path)
    const written = volume.afterKill()
    yield* Effect.provide(scenario.write, simulatedStore(written))
    const before = yield* Effect.provide(scenario.look, simulatedStore(volume))
    const after = yield* Effect.provide(scenario.look, simulatedStore(written))
    return { volume, before, after }
  })

/** The store's own files on a volume. */
export const litterOn = (volume: Volume) => [...volume.files().keys()].filter((path) => path.includes("~"))
