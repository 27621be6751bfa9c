# The explorer is a script, which starts thousands of processes: too slow under a sanitizer.
if get_option('b_sanitize') == 'none'
  test(
    'explorer',
    find_program('short-run'),
    args: [vsamt],
    depends: [libvsamt, yaml_module, module_runner],
    timeout: 600,
  )
endif
