/** What a link leads to. `entry` is an item of a list or catalog, whose file name must tell. */
export const Kind = { segment: 0, playlist: 1, key: 2, init: 3, other: 4, entry: 5 } as const;
export type Kind = (typeof Kind)[keyof typeof Kind];
