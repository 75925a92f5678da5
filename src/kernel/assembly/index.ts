export { copy, equal, find } from './bytes';
export { md5 } from './md5';
export { readSegments } from './segments';
export { claim, prove, rewrite, select, splice } from './stencil';
