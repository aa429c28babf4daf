/* Compiled as C++, this file has each function under its C name too, so it links with either kind of prototype. */
#ifdef __cplusplus
namespace av18_c_linkage {
$wrappers
}
#endif
