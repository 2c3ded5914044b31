/** A wiki's work in memory: 2,000 pages of 4 kB in one commit, 1,000 commits of one edit, and 1,000 reads of a page at some commit. */
import { MemoryStore } from "@revlog/backend-memory"
import { ByteStore } from "@revlog/core"
import { Repository } from "@revlog/mercurial"
import * as Effect from "effect/Effect"
import type { TreeEntry } from "isomorphic-git"
import { ok } from "node:assert"
import { upTo } from "./support.js"

const [PAGES, FOLDERS, EDITS, LINES] = [2000, 40, 1000, 60]

interface Page {
  readonly path: string
  readonly content: Buffer
}

interface Wiki {
  readonly commit: (pages: ReadonlyArray<Page>) => Promise<unknown>
  readonly read: (commit: number, path: string) => Promise<Uint8Array>
}

const pageAt = (page: number, version: number): Page => {
  const line = (at: number): string =>
    `page ${page} line ${at} says ${at === version % LINES ? version : "nothing"} and some more words to fill it\n`
  return { path: `f${page % FOLDERS}/p${page}.md`, content: Buffer.from(upTo(LINES).map(line).join("")) }
}

/** In milliseconds. Every fifth edit is of the same page. */
const measure = async ({ commit, read }: Wiki): Promise<Record<"import" | "commit" | "read", number>> => {
  const pages = upTo(PAGES).map((page) => pageAt(page, 0))
  const edits = upTo(EDITS).map((at) => pageAt(at % 5 ? (at * 37) % PAGES : 7, at + 1))
  const time = async <A>(items: ReadonlyArray<A>, work: (item: A) => Promise<unknown>): Promise<number> => {
    const start = performance.now()
    for (const item of items) await work(item)
    return performance.now() - start
  }
  return {
    import: await time([pages], commit),
    commit: await time(edits, (edit) => commit([edit])),
    read: await time(upTo(EDITS), async (at) =>
      ok((await read((at * 613) % EDITS, pages[(at * 91) % PAGES]!.path)).length > 3000)
    )
  }
}

export const wikiInRevlog = () =>
  Effect.gen(function* () {
    const repository = yield* Repository.open({ store: yield* ByteStore, prefix: "wiki" }, { create: true })
    return yield* Effect.promise(() =>
      measure({
        commit: (files) => Effect.runPromise(repository.commit({ user: "a", description: "Edit", files })),
        read: (rev, path) => Effect.runPromise(repository.readFile(rev, path))
      })
    )
  }).pipe(Effect.scoped, Effect.provide(MemoryStore.layer))

/** Git's best case: it writes trees directly, with no index and no working copy. */
export const wikiInGit = () =>
  Effect.promise(async () => {
    const [git, { createFsFromVolume, Volume }] = [await import("isomorphic-git"), await import("memfs")]
    const at = { fs: createFsFromVolume(new Volume()), gitdir: "/wiki", cache: {} }
    const author = { name: "a", email: "a", timestamp: 0, timezoneOffset: 0 }
    const [root, folders, commits] = [
      new Map<string, TreeEntry>(),
      new Map<string, Map<string, TreeEntry>>(),
      new Array<string>()
    ]
    const writeTree = (entries: Map<string, TreeEntry>) => git.writeTree({ ...at, tree: [...entries.values()] })
    await git.init({ ...at, bare: true })
    return measure({
      commit: async (pages) => {
        const touched = new Set<string>()
        for (const { path, content } of pages) {
          const [folder, name] = path.split("/") as [string, string]
          const entries = folders.get(folder) ?? folders.set(folder, new Map()).get(folder)!
          entries.set(name, {
            mode: "100644",
            path: name,
            type: "blob",
            oid: await git.writeBlob({ ...at, blob: content })
          })
          touched.add(folder)
        }
        for (const path of touched)
          root.set(path, { mode: "040000", path, type: "tree", oid: await writeTree(folders.get(path)!) })
        const commit = {
          message: "Edit\n",
          tree: await writeTree(root),
          parent: commits.slice(-1),
          author,
          committer: author
        }
        commits.push(await git.writeCommit({ ...at, commit }))
        await git.writeRef({ ...at, ref: "refs/heads/main", value: commits.at(-1)!, force: true })
      },
      read: async (commit, filepath) => (await git.readBlob({ ...at, oid: commits[commit]!, filepath })).blob
    })
  })
