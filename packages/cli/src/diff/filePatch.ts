/** One file's part of a diff, with the headers of `hg diff --git`, from which `patch` learns of kinds and empty files. */
import type { Repository } from "@revlog/mercurial"
import { isBinary } from "@revlog/mercurial/internal"
import { nameLines, quoteName, revisionLabel, type Side, unifiedDiff } from "./unified.js"

type FileKind = Repository.FileVersion["kind"]

export interface Version {
  /** The changeset. */
  readonly rev: number
  readonly kind: FileKind
  readonly content: Uint8Array
}

const modes: Readonly<Record<FileKind, string>> = { file: "100644", executable: "100755", symlink: "120000" }

/** `patch` removes an empty file only if it is given Git's hash of one. */
const emptyFileRemoved = "index e69de29..0000000"

const sideOf = (name: string, version: Version | undefined): Side =>
  version
    ? { name, label: revisionLabel(version.rev), text: version.content }
    : { name: "/dev/null", label: "(no file)", text: new Uint8Array() }

const modeLines = (before: Version | undefined, after: Version | undefined): Array<string> => {
  if (!before) return [`new file mode ${modes[after!.kind]}`]
  if (!after)
    return [`deleted file mode ${modes[before.kind]}`, ...(before.content.length > 0 ? [] : [emptyFileRemoved])]
  return before.kind === after.kind ? [] : [`old mode ${modes[before.kind]}`, `new mode ${modes[after.kind]}`]
}

/** Latin-1 lines, as those of `unifiedDiff`. A side that lacks the file is `undefined`. */
export function* filePatch(path: string, before: Version | undefined, after: Version | undefined): Generator<string> {
  const [from, to] = [sideOf(`a/${path}`, before), sideOf(`b/${path}`, after)]
  const isSameText = Buffer.compare(from.text, to.text) === 0
  if (isSameText && before?.kind === after?.kind) return
  const names = `${quoteName(`a/${path}`)} ${quoteName(`b/${path}`)}`
  if (!isSameText && (isBinary(from.text) || isBinary(to.text))) {
    // After Git's header, `patch` would make an empty file of a new one.
    yield `diff ${names}`
    yield `Binary file ${quoteName(path)} has ${before && after ? "changed" : `been ${after ? "added" : "removed"}`}`
  } else if (before && after && (before.kind === "symlink" || after.kind === "symlink")) {
    // `patch` can make a link or remove one, but not turn a file into one.
    yield* filePatch(path, before, undefined)
    yield* filePatch(path, undefined, after)
  } else {
    yield `diff --git ${names}`
    yield* modeLines(before, after)
    // `patch` cannot tell where a name with a blank ends in the first line.
    yield* isSameText && path.includes(" ") ? nameLines(from, to) : unifiedDiff(from, to)
  }
}
