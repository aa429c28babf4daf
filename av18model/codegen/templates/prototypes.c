/* Copy these prototypes into the program that calls this file. They work in both C and C++.

#ifdef __cplusplus
extern "C" {
#endif
$prototypes
#ifdef __cplusplus
}
#endif

*/
