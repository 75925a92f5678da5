export { copy, equal, find, findAll } from './bytes';
export { md5 } from './md5';
export { claim, prove, rewrite, select, splice } from './stencil';
