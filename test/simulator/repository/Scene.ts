/** The processes of one schedule, and the history that they have made so far. */
import { genWith, provideScope, runCollect } from "#effect"
import { MemoryStore } from "@revlog/backend-memory"
import { type Place, Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import { textOf } from "../../support/text.js"
import { storeOf } from "../backends.js"
import { demand } from "../Model.js"
import { Cluster, type Conditions, type Life } from "../processes/Cluster.js"
import { atOnce } from "../World.js"

export const changelogKey = ".hg/store/00changelog.i"
const logKey = ".hg/revlog-volume/log"
export const sharedPath = "shared"

/** One call of `commit`, or one changeset of a push. Its label is its description. */
export interface Commit {
  readonly label: string
  /** What it writes; nothing for an edit of the shared file, to which it adds its label. */
  readonly files: ReadonlyMap<string, Uint8Array | undefined>
  mayLand: boolean
  /** Those that it has been seen under. */
  readonly nodes: Set<string>
  /** What must show with it, if it is pushed. */
  readonly delivery?: { readonly last: string; readonly bookmark: string; readonly isPublic: boolean }
}

/** The node that a push's marker calls replaced. No changeset has it. */
export const predecessorOf = (label: string) => Buffer.from(label.padEnd(20, ".")).toString("hex")

export interface Process extends Life {
  readonly place: Place
  readonly repository: Repository.Repository
}

/** A handle that is never closed, as in a process that is killed. */
export const unscoped = <A, E>(effect: Effect.Effect<A, E, Scope.Scope>) =>
  Effect.flatMap(Scope.make(), (scope) => provideScope(effect, scope))

export class Scene extends Cluster<Conditions & { readonly seed: number; readonly isPublishing: boolean }> {
  readonly mirror: Place = { store: storeOf(MemoryStore.layerWith({})) }
  readonly commits = new Map<string, Commit>()
  /** The files that someone has set out to censor. */
  readonly censored = new Set<string>()
  history: Array<{ readonly node: string; readonly label: string }> = []
  /** What is cutting history, if anything is, and how many times something has. */
  cutter: "strip" | "restore" | undefined
  cuts = 0
  isCopying = false
  private version: string | undefined

  get direct(): Place {
    return { store: this.backend.direct }
  }

  startProcess(name: string): Process {
    return this.connect(name, (store) =>
      Effect.map(unscoped(Repository.open({ store })), (repository) => ({ place: { store }, repository }))
    )
  }

  /** Checks each changeset when it first shows. */
  audit() {
    if (!this.backend.wasWritten() && this.history.length > 0) return
    const version = [changelogKey, logKey].map((key) => atOnce(this.backend.direct.open(key)).version).join()
    if (version !== this.version) atOnce(Effect.scoped(this.inspect()))
    this.version = version
  }

  private inspect() {
    return genWith(this, function* () {
      const { censored } = this
      const repository = yield* Repository.open(this.direct)
      const changesets = [...(yield* runCollect(repository.changesets()))]
      const now = changesets.map(({ node, description }) => ({ node, label: textOf(description) }))
      const kept = this.history.findIndex(({ node }, rev) => now[rev]?.node !== node)
      const start = kept < 0 ? this.history.length : kept
      if (kept >= 0 || start < now.length) this.note(`history: ${now.map(({ label }) => label).join(" ")}`)
      demand(kept < 0 || this.cutter !== undefined, "a changeset is lost")
      demand(new Set(now.map(({ label }) => label)).size === now.length, "a commit was stored twice")
      const markers = Buffer.from((yield* repository.offer()).select().markers() ?? [])
      const sharedAt = (rev: number) => Effect.map(repository.readFile(rev, sharedPath), textOf)
      for (const { rev, node, p1, p2 } of changesets.slice(start)) {
        const commit = this.commits.get(now[rev]!.label)!
        demand(p1 === rev - 1 && p2 === -1, "history has forked")
        const isRestored = this.cutter === "restore" && commit.nodes.has(node)
        demand(commit.mayLand || isRestored, "a commit has landed after its call had ended", commit.label)
        commit.nodes.add(node)
        const { delivery } = commit
        const isPublic = now.slice(rev).some(({ label }) => this.commits.get(label)!.delivery?.isPublic)
        const mayBePublic = isRestored && [...this.commits.values()].some((it) => it.delivery?.isPublic)
        const phase = yield* repository.phase(rev)
        demand(phase === (isPublic ? "public" : "draft") || mayBePublic, `a changeset is ${phase}`, commit.label)
        if (delivery && !isRestored) {
          const hasLast = now.some(({ label }) => label === delivery.last)
          demand(hasLast && (yield* repository.bookmarks).has(delivery.bookmark), "a push is not whole", commit.label)
          demand(markers.includes(predecessorOf(delivery.bookmark), "hex"), "a push lacks its marker", commit.label)
        }
        const whole = Effect.gen(function* () {
          const paths = (yield* repository.files(rev)).map(({ path }) => textOf(path))
          for (const [path, content] of commit.files) {
            if (paths.includes(path) !== (content !== undefined)) return false
            if (!content || censored.has(path)) continue
            if (Buffer.compare(content, yield* repository.readFile(rev, path)) !== 0) return false
          }
          if (rev === 0 || commit.files.size > 0) return true
          const [before, after] = [yield* sharedAt(rev - 1), yield* sharedAt(rev)]
          return (
            after.includes(` ${commit.label};`) && before.match(/ \w+;/g)?.every((it) => after.includes(it)) !== false
          )
        })
        demand(yield* Effect.orElseSucceed(whole, () => false), "a changeset is not whole", commit.label)
      }
      this.history = now
    })
  }
}
