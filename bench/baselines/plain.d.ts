export function authKey(url: URL, expiry: number, key: string): string;
export function signPlaylist(text: string, base: string, expiry: number, key: string): string;
