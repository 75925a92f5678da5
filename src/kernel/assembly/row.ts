/** As in kernel/link-table.ts. AssemblyScript. */
@unmanaged
export class Row {
  start: usize;
  end: usize;
  kind: i32;
  ttl: i32;
  expires: i32;
  claimedBy: i32;
  newStart: usize;
  newEnd: usize;
  line: i32;
  neededFor: i32;
}

export function rowAt(rows: usize, index: i32): Row {
  return changetype<Row>(rows + index * offsetof<Row>());
}
