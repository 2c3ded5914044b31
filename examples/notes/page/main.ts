/** Connects the notes to the page. Everything that the user or a timer does is one task of a queue. */
import { IndexedDbStore } from "@revlog/backend-indexeddb/v4"
import * as Effect from "effect/Effect"
import * as Queue from "effect/Queue"
import * as Stream from "effect/Stream"
import { openNotes } from "./Notes.js"
import { askUser, element, showHistory, showList, showStatus } from "./view.js"

type Task = Effect.Effect<unknown, { readonly message: string }>

const editor = element<HTMLTextAreaElement>("editor")

const program = Effect.gen(function* () {
  const notes = yield* openNotes("notes", askUser)
  const [tasks, syncs] = [yield* Queue.unbounded<Task>(), yield* Queue.sliding<void>(1)]
  const later = (task: Task) => void Queue.offerUnsafe(tasks, task)
  const syncSoon = () => void Queue.offerUnsafe(syncs, undefined)

  /** The note in the editor, its text as it is stored, and the changeset that has that text. */
  let open: { readonly path: string; readonly text: string; readonly basedOn: string } | undefined

  const render = Effect.fnUntraced(function* (wanted = open?.path) {
    const { node, notes: all } = yield* notes.latest
    // What has been typed meanwhile stays, and is merged when it is saved.
    if (!open || editor.value === open.text) {
      const note = all.find(({ path }) => path === wanted) ?? all.at(-1)
      if (editor.value !== (note?.text ?? "")) editor.value = note?.text ?? ""
      open = note && { path: note.path, text: editor.value, basedOn: node }
    }
    showList(all, open?.path, (path) => later(Effect.andThen(saveTyped, render(path))))
    showHistory(open ? yield* notes.history(open.path) : [], (text) => later(replaceBy(text, "Restored")))
  })

  const store = Effect.fnUntraced(function* (text: string | null, description: string) {
    const note = open!
    const { node, merged } = yield* notes.save(note.path, text, note.basedOn, description)
    // After a merge the stored text is not the editor's, so further typing still builds on the old changeset.
    open = { ...note, text: text ?? note.text, basedOn: merged.length > 0 ? note.basedOn : node }
    syncSoon()
  })

  const saveTyped: Task = Effect.suspend(() =>
    open && editor.value !== open.text ? store(editor.value, "Edited") : Effect.void
  )

  const replaceBy = (text: string | null, description: string): Task =>
    saveTyped.pipe(
      Effect.andThen(store(text, description)),
      Effect.andThen(() => ((editor.value = open!.text), render()))
    )

  const add = Effect.gen(function* () {
    const path = `notes/${Date.now().toString(36)}-${crypto.randomUUID().slice(0, 8)}.txt`
    yield* saveTyped
    yield* notes.save(path, "", (yield* notes.latest).node, "Created")
    yield* render(path)
    editor.focus()
  })

  const sync = Effect.gen(function* () {
    showStatus("busy", "Syncing…")
    yield* notes.sync(new URL("hg", location.href).href)
    showStatus("synced", "Synced")
  }).pipe(
    Effect.catch((error) =>
      Effect.sync(() =>
        error._tag === "RemoteFailure" && error.reason === "Unreachable"
          ? showStatus("offline", "Offline. Notes are kept on this device.")
          : showStatus("failed", error.message)
      )
    )
  )

  let typing: ReturnType<typeof setTimeout> | undefined
  editor.oninput = () => {
    clearTimeout(typing)
    typing = setTimeout(() => later(saveTyped), 600)
  }
  document.onvisibilitychange = () => later(saveTyped)
  window.onbeforeunload = (event) => open && editor.value !== open.text && (later(saveTyped), event.preventDefault())
  window.ononline = window.onoffline = element("sync").onclick = syncSoon
  element("new").onclick = element("first").onclick = () => later(add)
  element("delete").onclick = () => later(replaceBy(null, "Deleted"))
  setInterval(syncSoon, 15_000)

  later(Effect.map(render(), syncSoon))
  const report = ({ message }: { readonly message: string }) => Effect.sync(() => showStatus("failed", message))
  yield* Effect.all(
    [
      Effect.forever(Effect.flatMap(Queue.take(tasks), Effect.catch(report))),
      Effect.forever(Effect.andThen(Queue.take(syncs), sync)),
      Stream.runForEachArray(notes.changes, () => Effect.sync(() => later(Effect.suspend(() => render()))))
    ],
    { concurrency: "unbounded" }
  )
})

void navigator.serviceWorker.register("offline.js")
void navigator.storage.persist()

Effect.runFork(
  program.pipe(
    Effect.scoped,
    Effect.provide(IndexedDbStore.layer({ name: "notes" })),
    Effect.catch(({ message }) => Effect.sync(() => showStatus("failed", message)))
  )
)
