import * as Data from "effect/Data"

/** The command line itself is wrong. Exit status 2. */
export class WrongCall extends Data.TaggedError("WrongCall")<{ readonly message: string }> {}

/** Something is damaged, missing or refused, and no library has an error that says so. Exit status 1. */
export class Failed extends Data.TaggedError("Failed")<{ readonly message: string }> {}

/** The command has printed what is wrong, as its result. Exit status 1. */
export class ProblemsFound extends Data.TaggedError("ProblemsFound") {}

/** What a command can fail with. */
export interface Failure {
  readonly _tag: string
  readonly message: string
}

const errnoMessages: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of that path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  ENAMETOOLONG: "the name is too long",
  ENOSPC: "the disk is full",
  EADDRINUSE: "another program is listening there",
  EADDRNOTAVAIL: "this machine has no such address",
  ENOTFOUND: "there is no such host"
}

/** For a failed system call: `action` completes "Cannot …". */
export const cannot =
  (action: string) =>
  (cause: unknown): Failed => {
    const { code, message } = cause as NodeJS.ErrnoException
    return new Failed({ message: `Cannot ${action}: ${errnoMessages[code ?? ""] ?? message}.` })
  }
