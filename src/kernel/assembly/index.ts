export { copy, equal, find } from './bytes';
export { md5 } from './md5';
