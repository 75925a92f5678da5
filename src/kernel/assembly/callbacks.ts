// What the kernel asks of the TypeScript around it. kernel/kernel.ts says what each of these does.

export declare function addPrefix(row: i32, from: usize, to: usize): i32;
export declare function toUtf8(row: i32, from: usize, to: usize): usize;
export declare function refuse(row: i32, fault: i32): void;
export declare function digest(algorithm: i32, key: usize, from: usize, to: usize, target: usize): void;
