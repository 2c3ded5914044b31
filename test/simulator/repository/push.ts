/** A clone, two commits in that, and a push of them with a bookmark, a marker and perhaps a phase. */
import { catchAll } from "#effect"
import { MemoryStore } from "@revlog/backend-memory"
import type { Node } from "@revlog/core"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { marker, markers } from "../../../packages/exchange/test/forge.js"
import { utf8 } from "../../support/text.js"
import { storeOf } from "../backends.js"
import { demand } from "../Model.js"
import type { Work } from "../processes/Runner.js"
import { type Commit, predecessorOf } from "./Scene.js"
import { endOf, type Setting } from "./Setting.js"

type Failure = { readonly _tag: string }

const transfer = (
  offer: Repository.Offer,
  common: ReadonlyArray<Node>,
  target: Repository.Repository,
  terms: Repository.Terms
) => target.receive((intake) => Effect.as(offer.select({ common }).send(intake), terms))

export const push = ({ scene, process: { repository }, random, label }: Setting): Work => {
  const publishes = random.chance(0.4)
  const large = random.bytes(50_000)
  const commits = [label, `${label}_2`].map((name, at): Commit => {
    const files = new Map([[`own/${name}`, utf8(`the secret of ${name}.`)]])
    if (random.chance(0.5)) files.set("a", utf8(name))
    if (random.chance(0.4)) files.set("large", large.with(at, ~large[at]!))
    const delivery = { last: `${label}_2`, bookmark: label, isPublic: publishes && at === 0 }
    return { label: name, files, mayLand: true, nodes: new Set(), delivery }
  })
  for (const commit of commits) scene.commits.set(commit.label, commit)

  const attempt = (source: Repository.Repository) =>
    Effect.gen(function* () {
      const clone = yield* Repository.open({ store: storeOf(MemoryStore.layerWith({})) }, { create: true })
      const { cuts, cutter, history } = scene
      const offer = yield* source.offer()
      const isSteady = () => !cutter && scene.cuts === cuts
      demand(history.every(({ node }) => offer.has(node as Node)) || !isSteady(), "an offer lacks changesets")
      yield* transfer(offer, [], clone, {})
      const [first, second] = yield* Effect.forEach(commits, ({ label, files }) =>
        clone.commit({
          user: "a",
          description: label,
          time: 0,
          files: [...files].map(([path, content]) => ({ path, content: content! }))
        })
      )
      yield* transfer(yield* clone.offer(), offer.heads, repository, {
        expected: { heads: offer.heads },
        // On the first changeset of all, which no strip takes away.
        bookmarks: new Map([[label, history[0]!.node as Node]]),
        markers: [markers(marker(predecessorOf(label), [second!.node]))],
        phaseHeads: publishes ? [["public", first!.node]] : []
      })
      scene.audit()
      const isThere = scene.history[second!.rev]?.node === second!.node || !isSteady()
      demand(isThere && commits[1]!.nodes.has(second!.node), "an acknowledged push is not in the store", label)
    })
  // Whoever is told to pull does so in no time, or few pushes would ever win.
  const persist = (source: Repository.Repository, tries: number): Effect.Effect<void, Failure, Scope.Scope> =>
    catchAll(attempt(source), (error) =>
      error._tag === "RepositoryChanged" && tries > 1
        ? Effect.flatMap(Repository.open(scene.direct), (direct) => persist(direct, tries - 1))
        : Effect.fail(error)
    )
  return {
    run: Effect.scoped(persist(repository, 6)),
    onEnd: endOf(scene, commits),
    mayFailWith: () => {
      const { censored, cuts } = scene
      return ["RepositoryChanged", ...(censored.size > 0 ? ["StaleSnapshot"] : []), ...(cuts > 0 ? ["BadHistory"] : [])]
    }
  }
}
