/** Two edits of one long text, of which the second is merged with the first. */
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore } from "@revlog/core"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { seeded } from "../../test/support/random.js"
import { longestStall, timed, upTo } from "./support.js"

const random = seeded(1)
const lineMakers = {
  "all different": (at: number) => `row ${at}`,
  "all alike": () => "row",
  "of JSON, in few kinds": (at: number) => `"${at % 5}": ${(at * at) % 3},`,
  "of two kinds, at random": () => `${random.below(2)}`
}

export type MergeCase = keyof typeof lineMakers
export const mergeCases = Object.keys(lineMakers) as Array<MergeCase>

const versionsOf = (name: MergeCase, length: number) => {
  const lines = upTo(length).map((at) => lineMakers[name](at))
  const versions = [lines, lines.with(length * 0.3, "edited"), lines.with(length * 0.7, "edited")]
  return versions.map((it) => Buffer.from(it.join("\n"))) as [Buffer, Buffer, Buffer]
}

export const mergeCase = (name: MergeCase, length: number) =>
  Effect.gen(function* () {
    const [base, first, second] = versionsOf(name, length)
    const repository = yield* Repository.open({ store: yield* ByteStore }, { create: true })
    const save = (content: Uint8Array, basedOn?: string) =>
      repository.commit({ user: "editor", description: "Edit", files: [{ path: "page", content }], basedOn })
    const { node } = yield* save(base)
    yield* save(first, node)
    let millis = 0
    const stall = yield* longestStall(Effect.map(timed(save(second, node)), (it) => (millis = it)))
    return { millis, stall }
  }).pipe(Effect.scoped, Effect.provide(MemoryStore.layer))
