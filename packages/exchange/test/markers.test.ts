import { describe, expect, it } from "@effect/vitest"
import { Bundle, Remote, Server } from "@revlog/exchange"
import type { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { put, save } from "../../mercurial/test/committing.js"
import { bundle, changegroup, hex, historyOf, join, marker, markers, none, part, words } from "./forge.js"
import { bundlecaps, call, push } from "./requests.js"
import { anyone, apply, bytesOf, fresh, refusalOf, serve } from "./support.js"

const unknown = (digit: number) => `${digit}`.repeat(40)

const mark = (repository: Repository.Repository, ...list: Array<Uint8Array>) =>
  repository.receive(() => Effect.succeed({ markers: [markers(...list)] }))

const markersOf = (repository: Repository.Repository, options?: Repository.OfferOptions) =>
  Effect.map(repository.offer(options), (offer) => Buffer.from(offer.select().markers() ?? []))

const headsOf = (repository: Repository.Repository) => Effect.map(repository.offer(), ({ heads }) => heads)

/** Commits a sibling of a changeset, and marks that as its successor. */
const amend = Effect.fn(function* (repository: Repository.Repository, node: string, text: string) {
  const { p1 } = yield* repository.changeset(node)
  const parent = p1 < 0 ? none : (yield* repository.changeset(p1)).node
  const amended = yield* save(repository, { b: text }, { parents: [parent] })
  yield* mark(repository, marker(node, [amended.node]))
  return amended.node
})

/** A server with two drafts, and a clone of it. */
const team = Effect.fn(function* (options: Server.Options = {}) {
  const [{ repository: origin }, { repository: clone }] = [yield* fresh, yield* fresh]
  const [root, draft] = [(yield* save(origin, { a: "0" })).node, (yield* save(origin, { b: "0" })).node]
  const remote = yield* Remote.connect(yield* serve(origin, { authorize: anyone, isPublishing: false, ...options }))
  yield* remote.pull(clone)
  return { origin, clone, remote, root, draft }
})

describe("obsolescence markers", () => {
  it.live("go with a push and a pull, so that an amended draft leaves one head", () =>
    Effect.gen(function* () {
      const { origin, clone, remote, draft } = yield* team()
      const { repository: other } = yield* fresh
      yield* remote.pull(other)
      const amended = yield* amend(clone, draft, "1")
      expect(yield* remote.push(clone)).toMatchObject({ changesets: 1, markers: 1, lacksMarkers: false })
      expect(yield* remote.pull(other)).toMatchObject({ changesets: 1, markers: 1, headsGained: 0 })
      for (const repository of [origin, other]) expect(yield* headsOf(repository)).toEqual([amended])
      expect(yield* remote.push(clone)).toMatchObject({ changesets: 0, markers: 0 })
      expect(yield* remote.pull(other)).toMatchObject({ changesets: 0, markers: 0 })
    })
  )

  it.live("let a push replace the server's only root", () =>
    Effect.gen(function* () {
      const { origin, clone, remote, root, draft } = yield* team()
      yield* mark(clone, marker(draft, [], [root]))
      expect(yield* remote.push(clone)).toMatchObject({ changesets: 0, markers: 1 })
      const amended = yield* amend(clone, root, "1")
      yield* remote.push(clone)
      expect(yield* headsOf(origin)).toEqual([amended])
    })
  )

  it.live("do not excuse a new head beside a changeset that has become public on the server", () =>
    Effect.gen(function* () {
      const { origin, clone, remote, draft } = yield* team()
      yield* origin.receive(() => Effect.succeed({ phaseHeads: [["public", draft]] }))
      yield* amend(clone, draft, "1")
      expect(yield* Effect.flip(remote.push(clone))).toMatchObject({ reason: "NewHead" })
    })
  )

  it.live("do not excuse a push that leaves the replaced changeset's parent as a head", () =>
    Effect.gen(function* () {
      const { origin, clone, remote, root } = yield* team()
      const top = yield* save(origin, { c: "0" })
      yield* remote.pull(clone)
      const moved = yield* save(clone, { c: "0" }, { parents: [root] })
      yield* mark(clone, marker(top.node, [moved.node]))
      expect(yield* Effect.flip(remote.push(clone))).toMatchObject({ reason: "NewHead" })
    })
  )

  it.live("of two racing amendments let only the first land", () =>
    Effect.gen(function* () {
      let race: Effect.Effect<unknown, unknown> = Effect.void
      const beforePush = () => Effect.suspend(() => Effect.asVoid(Effect.orDie([race, (race = Effect.void)][0]!)))
      const { origin, clone, remote, draft } = yield* team({ beforePush })
      const { repository: rival } = yield* fresh
      yield* remote.pull(rival)
      const [winner] = [yield* amend(rival, draft, "1"), yield* amend(clone, draft, "2")]
      race = remote.push(rival)
      expect(yield* Effect.flip(remote.push(clone))).toMatchObject({ reason: "Raced" })
      expect(yield* headsOf(origin)).toEqual([winner])
      expect(yield* markersOf(origin)).toEqual(markers(marker(draft, [winner])))
    })
  )

  it.live("go into a bundle with the chain of predecessors and the pruned children, and no others", () =>
    Effect.gen(function* () {
      const [{ repository }, { repository: copy }] = [yield* fresh, yield* fresh]
      const { node } = yield* save(repository, { a: "0" })
      const relevant = [marker(unknown(1), [unknown(2)]), marker(unknown(2), [node]), marker(unknown(3), [], [node])]
      yield* mark(repository, marker(unknown(4), [unknown(5)]), ...relevant, marker(unknown(6), [], [unknown(7)]))
      expect(yield* apply(copy, yield* bytesOf(yield* Bundle.make(repository)))).toMatchObject({ markers: 3 })
      expect(yield* markersOf(copy)).toEqual(markers(...relevant))
    })
  )

  it.live("that concern only secret changesets do not leave a server", () =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const { node: root } = yield* save(repository, { a: "0" })
      const [pruned, first, second, draft] = yield* Effect.forEach(["1", "2", "3", "4"], (b) =>
        Effect.map(save(repository, { b }, { parents: [root] }), ({ node }) => node)
      )
      const secret = [pruned, first, second].map((node) => `2 ${node}\n`)
      yield* put(place, ".hg/store/phaseroots", [`1 ${root}\n`, ...secret].join(""))
      const all = [marker(pruned!, [], [root]), marker(first!, [second!]), marker(second!, [draft!])]
      yield* mark(repository, ...all)

      const { text } = yield* call(Server.make(repository), "getbundle", { bundlecaps, obsmarkers: "1" })
      expect(all.map((it) => text.includes(it.toString("latin1")))).toEqual([false, false, true])
      expect(yield* markersOf(repository, { withSecret: true })).toEqual(markers(...all))
    })
  )

  it.live("are not sent to a client that does not ask for them", () =>
    Effect.gen(function* () {
      const { origin, draft } = yield* team()
      yield* amend(origin, draft, "1")
      expect((yield* call(Server.make(origin), "getbundle", { bundlecaps })).text).not.toContain("obsmarkers")
    })
  )

  it.live("are not stored with a push that is refused", () =>
    Effect.gen(function* () {
      const { repository } = yield* fresh
      const history = historyOf({ a: "0" })
      const parts = [
        part("OBSMARKERS", markers(marker(unknown(1), [history.changesets[0]!.node]))),
        changegroup(history)
      ]
      const stale = part("CHECK:UPDATED-HEADS", hex(unknown(2)))
      const handle = Server.make(repository, { authorize: anyone })
      expect((yield* push(handle, bundle(stale, ...parts))).text).toContain("PUSHRACED")
      expect((yield* push(handle, bundle(...parts))).text).toContain("1 new obsolescence markers")
    })
  )

  const version0 = (note: string) =>
    join("\0\x01", words(5 + note.length), "\0", hex(unknown(1), unknown(2)), `note:${note}`)
  it.live.each([
    ["ends within", markers(marker(unknown(1)).subarray(0, -1))],
    ["unknown version 2", join("\x02", marker(unknown(1)))],
    ["null node for a successor", markers(marker(unknown(1), [none]))],
    ["size that it claims", markers(join(words(7), marker(unknown(1)).subarray(4)))],
    ["more metadata", version0("x".repeat(256))]
  ] as const)("are refused by name, with all that came with them: %s", ([detail, payload]) =>
    Effect.gen(function* () {
      const { place, repository } = yield* fresh
      const bytes = bundle(changegroup(historyOf({ a: "0" })), part("OBSMARKERS", payload))
      expect(yield* refusalOf(place, apply(repository, bytes))).toMatchObject({
        reason: "Marker",
        detail: expect.stringContaining(detail)
      })
    })
  )
})
