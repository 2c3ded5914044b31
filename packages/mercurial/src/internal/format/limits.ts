/** The most that is taken from another repository, and so the most that is sent. */
export const maxChangesetSize = 2 ** 25
export const maxPathLength = 2 ** 14
