/** What processes do to a repository, and what each may expect. */
import { catchAll, runCollect } from "#effect"
import { ByteStore, Revlog } from "@revlog/core"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import { keysUnder } from "../../../packages/mercurial/src/internal/store/plainFiles.js"
import { textOf, utf8 } from "../../support/text.js"
import { demand } from "../Model.js"
import type { Work } from "../processes/Runner.js"
import { atOnce } from "../World.js"
import { push } from "./push.js"
import { changelogKey, type Commit, type Scene, sharedPath } from "./Scene.js"
import { endOf, type Setting } from "./Setting.js"

const slots = 4
const secretOf = (label: string) => `the secret of ${label}.`
const openInside = (repository: Repository.Repository, wanted: string) =>
  Effect.flatMap(repository.access(wanted), ({ key, options, store }) =>
    Effect.provideService(Revlog.open(key, { ...options, create: true }), ByteStore, store)
  )

const untilDone = <A>(work: Effect.Effect<A, unknown>): Effect.Effect<A> => catchAll(work, () => untilDone(work))

export const commitOf = (
  { scene, process, random, label }: Setting,
  files: Commit["files"],
  change: Effect.Effect<Partial<Repository.NewChangeset>, { readonly _tag: string }> = Effect.succeed({})
): Work => {
  const commit: Commit = { label, files, mayLand: true, nodes: new Set() }
  scene.commits.set(label, commit)
  const given = [...files].map(([path, content]) => (content ? { path, content } : { path, remove: true as const }))
  // A parent that is named by its branch must not fork history either.
  const parents = scene.history.length > 0 ? random.pick([undefined, undefined, ["default"], ["tip"]]) : undefined
  const run = Effect.gen(function* () {
    const changeset = { user: "a", description: label, time: 0, files: given, parents, ...(yield* change) }
    const { cuts, cutter } = scene
    const { rev, node } = yield* process.repository.commit(changeset)
    scene.audit()
    const isThere = scene.history[rev]?.node === node || cutter || scene.cuts > cuts
    demand(Boolean(isThere) && commit.nodes.has(node), "an acknowledged commit is not in the store", label)
  })
  return { run, onEnd: endOf(scene, [commit]), mayFailWith: () => (files.size === 0 ? ["EditConflict"] : []) }
}

export const firstFiles = new Map([
  [sharedPath, utf8(Array.from({ length: slots }, (_, at) => `${at}:\n-\n`).join(""))]
])

export const expectSound = (place: Place, what: string) =>
  Effect.scoped(Effect.flatMap(Repository.open(place), (repository) => repository.verify())).pipe(
    Effect.map(({ problems, warnings }) => {
      const [found] = [...problems, ...warnings]
      demand(!found, `${what} does not verify`, JSON.stringify(found))
    })
  )

/** One at a time. */
const cutting = (scene: Scene, cutter: Scene["cutter"], work: Effect.Effect<unknown>): Work | undefined => {
  if (scene.cutter || scene.isCopying) return undefined
  scene.cutter = cutter
  scene.cuts++
  const end = Effect.sync(() => {
    scene.audit()
    scene.cutter = undefined
  })
  return { run: Effect.andThen(work, end), mustFinish: true }
}

export const actions = {
  commit: (setting) => {
    const { random, label } = setting
    const files = new Map<string, Uint8Array | undefined>([[`own/${label}`, utf8(secretOf(label))]])
    for (const path of ["a", "b", "dir/c"])
      if (random.chance(0.4)) files.set(path, random.chance(0.2) ? undefined : utf8(label))
    // The third of these splits its filelog.
    if (random.chance(0.3)) files.set("large", random.bytes(50_000))
    // It then goes through a spool.
    const lazily = [...files].map(([path, content]) =>
      content ? { path, content: Effect.succeed(content) } : { path, remove: true as const }
    )
    return commitOf(setting, files, Effect.succeed(random.chance(0.3) ? { files: lazily } : {}))
  },

  edit: (setting) => {
    const { process, random, label } = setting
    const slot = random.below(slots)
    const edit = Effect.gen(function* () {
      const { node } = yield* process.repository.changeset("tip")
      const text = textOf(yield* process.repository.readFile(node, sharedPath))
      return { basedOn: node, files: [{ path: sharedPath, content: text.replace(`${slot}:`, `$& ${label};`) }] }
    })
    return commitOf(setting, new Map(), edit)
  },

  push,

  bookmark: ({ scene, process, label }) => ({
    run: Effect.gen(function* () {
      const { cuts, cutter } = scene
      yield* process.repository.setBookmark(label, 0)
      const names = atOnce(Effect.scoped(Effect.flatMap(Repository.open(scene.direct), (it) => it.bookmarks)))
      demand(names.has(label) || cutter !== undefined || scene.cuts > cuts, "a bookmark is lost")
    })
  }),

  censor: ({ scene, process, random }) => {
    const { label } = random.chance(0.7) ? scene.history.at(-1)! : random.pick(scene.history)
    const path = `own/${label}`
    if (!scene.commits.get(label)!.files.has(path)) return undefined
    scene.censored.add(path)
    const run = Effect.gen(function* () {
      const [{ cuts, cutter }, before] = [scene, scene.backend.objects()]
      yield* (yield* openInside(process.repository, yield* process.repository.keyOf(path))).censor(0)
      if (cutter || scene.cuts > cuts) return
      // A writer that had read the text may upload it later. It then loses its race, and deletes that.
      const [holder] =
        [...scene.backend.objects()].find(
          ([name, bytes]) => before.has(name) && textOf(bytes).includes(secretOf(label))
        ) ?? []
      demand(holder === undefined, "a censored text is kept", holder)
    })
    return { run: Effect.scoped(run), mayFailWith: () => ["Conflict"] }
  },

  gc: ({ process }) => ({ run: process.repository.gc({ grace: 0 }) }),

  // As the manual has it: the changelog first, and the manifest last.
  strip: ({ scene, process: { repository }, random }) => {
    if (scene.history.length < 2) return undefined
    const rev = random.chance(0.6) ? scene.history.length - 1 : 1 + random.below(scene.history.length - 1)
    const cut = (key: string) => {
      let first: string | undefined
      const attempt = Effect.gen(function* () {
        const log = yield* openInside(repository, key)
        const entries = [...(yield* runCollect(log.entries()))]
        const found = entries.find(({ link, node }) => (first ? node === first : link >= rev))
        first ??= found?.node
        if (found) yield* log.strip(found.rev)
      })
      return untilDone(Effect.scoped(attempt))
    }
    const listed = Effect.flatMap(repository.access(changelogKey), ({ store }) => keysUnder(store, ".hg/store/data/"))
    const filelogs = Effect.flatMap(untilDone(listed), (keys) =>
      Effect.forEach(
        keys.filter((key) => key.endsWith(".i")),
        cut
      )
    )
    return cutting(
      scene,
      "strip",
      cut(changelogKey).pipe(Effect.andThen(filelogs), Effect.andThen(cut(".hg/store/00manifest.i")))
    )
  },

  mirror: ({ scene, process }) => {
    if (scene.isCopying || scene.cutter === "restore") return undefined
    scene.isCopying = true
    const run = Effect.gen(function* () {
      const { cuts, cutter, history, failures } = scene
      const { changesets, sourceProblems, omitted } = yield* Repository.copy(process.place, scene.mirror, {
        force: true
      })
      const { isPublishing } = atOnce(Effect.scoped(Effect.flatMap(Repository.open(scene.mirror), (it) => it.settings)))
      demand(isPublishing === scene.plan.isPublishing, "a copy does not publish as its source does")
      if (cutter || scene.cuts > cuts) return
      demand(
        sourceProblems.length === 0 && (omitted.length === 0 || scene.failures > failures),
        "a copy finds fault",
        JSON.stringify([sourceProblems, omitted])
      )
      demand(changesets >= history.length, "a copy lacks changesets")
      atOnce(expectSound(scene.mirror, "a copy"))
    })
    return {
      run: Effect.ensuring(
        run,
        Effect.sync(() => (scene.isCopying = false))
      ),
      // A file that the disk fails to read is reported as damaged.
      mayFailWith: () =>
        scene.plan.faults > 0 || scene.backend.bucket ? ["SourceChanged", "CorruptRepository"] : ["SourceChanged"],
      mustFinish: true
    }
  },

  restore: ({ scene, process }) => {
    const look = Effect.flatMap(Repository.open(scene.mirror), (repository) => repository.verify())
    const isWhole = Effect.map(look, ({ problems, changesets }) => problems.length === 0 && changesets > 0)
    if (!atOnce(Effect.orElseSucceed(Effect.scoped(isWhole), () => false))) return undefined
    return cutting(scene, "restore", untilDone(Repository.copy(scene.mirror, process.place, { force: true })))
  }
} satisfies Record<string, (setting: Setting) => Work | undefined>
