import type { ListedKey } from "@revlog/core"
import type { Page, PageDatabase, Row, Swap, Upload } from "@revlog/core/internal"
import { resultOf, type Stores, transact } from "./requests.js"

const keysPerList = 1000

const pagesFrom = (run: string, start: number, end = Infinity): IDBKeyRange =>
  IDBKeyRange.bound([run, start], [run, end], false, true)

/** Each is copied, since a view is stored with all of its buffer. */
const addPages = ({ pages }: Stores, added: ReadonlyArray<Page>): void =>
  added.forEach(({ run, index, bytes }) => pages.add(bytes.slice(), [run, index]))

const deleteUploads = async ({ pages, uploads }: Stores, isChosen: (upload: Upload) => boolean): Promise<void> => {
  for (const { run } of (await resultOf<Array<Upload>>(uploads.getAll())).filter(isChosen)) {
    uploads.delete(run)
    pages.delete(pagesFrom(run, 0))
  }
}

const makeSwap = async (stores: Stores, { key, row, ...swap }: Swap): Promise<boolean> => {
  const { keys, pages, uploads } = stores
  for (const run of swap.uploads) if (!(await resultOf(uploads.count(run)))) return false
  if (((await resultOf<Row | undefined>(keys.get(key)))?.version ?? "") !== swap.version) return false
  if (row) keys.put(row, key)
  else keys.delete(key)
  for (const run of swap.uploads) uploads.delete(run)
  for (const [run, start] of swap.cuts) pages.delete(pagesFrom(run, start))
  addPages(stores, swap.added)
  if (swap.erases) await deleteUploads(stores, (upload) => upload.key === key)
  return true
}

const listKeys = async ({ keys }: Stores, prefix: string, after: string | undefined): Promise<Array<ListedKey>> => {
  const request = keys.openCursor(IDBKeyRange.lowerBound(after ?? prefix, after !== undefined))
  const listed: Array<ListedKey> = []
  for (let cursor; listed.length < keysPerList && (cursor = await resultOf(request));) {
    const [key, { version, isListed }] = [cursor.key as string, cursor.value as Row]
    if (!key.startsWith(prefix)) break
    if (isListed) listed.push({ key, version })
    cursor.continue()
  }
  return listed
}

export const indexedDatabase = (database: IDBDatabase): PageDatabase => ({
  get: (key) => transact(database, "readonly", ({ keys }) => resultOf<Row | undefined>(keys.get(key))),
  list: (prefix, after) => transact(database, "readonly", (stores) => listKeys(stores, prefix, after)),
  read: (run, start, end) =>
    transact(database, "readonly", ({ pages }) =>
      resultOf<Array<Uint8Array>>(pages.getAll(pagesFrom(run, start, end)))
    ),
  swap: (swaps) =>
    transact(database, "readwrite", (stores) => Promise.all(swaps.map((swap) => makeSwap(stores, swap)))),
  upload: (upload, added) =>
    transact(database, "readwrite", async (stores) => {
      if (added[0]!.index > 0 && !(await resultOf(stores.uploads.count(upload.run)))) return false
      stores.uploads.put(upload, upload.run)
      return (addPages(stores, added), true)
    }),
  discard: (which) =>
    transact(database, "readwrite", (stores) =>
      deleteUploads(stores, ({ run, time }) => ("run" in which ? run === which.run : time < which.time))
    )
})
