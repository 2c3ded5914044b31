/** The elements of the page. Notes reach them only as `textContent` and `value`, never as markup. */
import * as Effect from "effect/Effect"
import type { Ask, Note, Version } from "./Notes.js"

export const element = <A extends HTMLElement = HTMLElement>(id: string): A => document.getElementById(id) as A

const make = (tag: string, className: string, ...children: Array<string | Node>): HTMLElement => {
  const made = Object.assign(document.createElement(tag), { className })
  made.append(...children)
  return made
}

const button = (className: string, onclick: () => void, ...children: Array<string | Node>): HTMLElement =>
  Object.assign(make("button", className, ...children), { onclick })

export const showStatus = (kind: "busy" | "synced" | "offline" | "failed", text: string): void =>
  void Object.assign(element("status"), { className: kind, textContent: text })

export const showList = (
  notes: ReadonlyArray<Note>,
  open: string | undefined,
  onOpen: (path: string) => void
): void => {
  const items = notes.toReversed().map(({ path, text }) => {
    const [title, ...rest] = text.trim().split("\n")
    const parts = [make("strong", "", title || "Untitled"), make("span", "", rest.join(" ").slice(0, 120))]
    return make(
      "li",
      "",
      button(path === open ? "open" : "", () => onOpen(path), ...parts)
    )
  })
  element("list").replaceChildren(...items)
  document.body.classList.toggle("empty", open === undefined)
}

const lineOf = (line: string): HTMLElement =>
  make(line[0] === "+" ? "ins" : line[0] === "-" ? "del" : "span", "", line.slice(1).replace(/\n$/, "") || " ")

export const showHistory = (versions: ReadonlyArray<Version>, onRestore: (text: string) => void): void => {
  const items = versions.map(({ changeset: { description, time }, text, lines }, at) => {
    const when = new Date(1000 * time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" })
    const restore = at > 0 && text !== undefined ? [button("quiet", () => onRestore(text), "Restore")] : []
    const heading = make("header", "", make("strong", "", description), make("time", "", when), ...restore)
    return make("li", "", heading, make("div", "diff", ...lines.map(lineOf)))
  })
  element("history").replaceChildren(...items)
}

export const askUser: Ask = (first, second) =>
  Effect.callback((resume) => {
    const dialog = element<HTMLDialogElement>("conflict")
    const choices = [first, second].map((text) => {
      const area = Object.assign(document.createElement("textarea"), { value: text ?? "", ariaLabel: "One version" })
      const keep = () => (dialog.close("chosen"), resume(Effect.succeed(text === undefined ? null : area.value)))
      const shown = text === undefined ? make("p", "deleted", "The note was deleted.") : area
      return make("section", "", shown, button("primary", keep, text === undefined ? "Delete it" : "Keep this one"))
    })
    element("choices").replaceChildren(...choices)
    // Nothing can be synced until one is chosen.
    dialog.onclose = () => dialog.returnValue === "chosen" || dialog.showModal()
    dialog.returnValue = ""
    dialog.showModal()
  })
