# A profile for `varve dataset`, of 4 snapshots.
# Over all steps:
#   new = 4.91803%
#   new-modified = 33.3333%
#   new-deleted = 16.6667%
#   modified-modified = 50%
#   modified-deleted = 4.16667%
#   unmodified-modified = 16.3399%
#   unmodified-deleted = 2.61438%
#   deleted-new = 0%
#   pattern B = 53.8462%
#   pattern E = 2.5641%
#   pattern M = 10.2564%
#   pattern BE = 15.3846%
#   pattern BM = 5.12821%
#   pattern ME = 5.12821%
#   pattern BEM = 7.69231%

format = 1
files = 60
files-per-folder = 6

[inner chunks]
# count  from    to
     10  2048  3071
     15  3072  4095
     49  4096  6143
     29  6144  8191
     75  8192 12287
     56 12288 16383

[last chunks]
# count  from    to
      3    64    95
      4   128   191
      3   192   255
      2   256   383
     14   512   767
      4   768  1023
     11  1024  1535
     18  1536  2047
     53  2048  3071
     27  3072  4095
     48  4096  6143
     59  6144  8191

[files]
# count depth extension size unique dup1 dup2
     12     2         c    1      1    0    0
     23     3         c    1      1    0    0
      4     4         c    1      0    1    0
      4     2         c    2      2    0    0
      8     3         c    2      2    0    0
      2     4         c    2      0    2    0
      1     2         c    4      4    0    0
      3     3         c    4      4    0    0
      1     2         c    8      8    0    0
      1     3         c    8      8    0    0
      1     3         c   16     16    0    0

[step 1]
new = 5%
new-modified = 33.3333%
new-deleted = 16.6667%
modified-modified = 50%
modified-deleted = 4.16667%
unmodified-modified = 16.6667%
unmodified-deleted = 3.33333%
deleted-new = 0%

[step 1 new]
# count depth extension +unique +repeated +moved +dup1 +dup2 +more
      2     3         c       1         0      0     0     0     0
      1     3         c       4         0      0     0     0     0

[step 1 deleted]
# count      state idle depth extension size unique dup1 dup2
      1 unmodified    3     3         c    1      1    0    0
      1 unmodified    3     4         c    1      0    1    0

[step 1 modified]
# count pattern places lost +unique +repeated +moved +dup1 +dup2 +more      state idle depth extension size unique dup1 dup2
      2       B      0    1       1         0      0     0     0     0 unmodified    3     2         c    1      1    0    0
      1       B      0    1       1         0      0     0     0     0 unmodified    3     2         c    2      2    0    0
      1       B      0    1       1         0      0     0     0     0 unmodified    3     3         c    1      1    0    0
      1       B      0    1       1         0      0     0     0     0 unmodified    3     3         c    2      2    0    0
      1       B      0    1       1         0      0     0     0     0 unmodified    3     3         c    4      4    0    0
      1       M      1    1       1         0      0     0     0     0 unmodified    3     3         c    4      4    0    0
      2      BE      0    2       2         0      0     0     0     0 unmodified    3     3         c    2      2    0    0
      1     BEM      1    3       3         0      0     0     0     0 unmodified    3     3         c   16     16    0    0

[step 2]
new = 4.91803%
new-modified = 33.3333%
new-deleted = 0%
modified-modified = 50%
modified-deleted = 10%
unmodified-modified = 16.6667%
unmodified-deleted = 2.08333%
deleted-new = 0%

[step 2 new]
# count depth extension +unique +repeated +moved +dup1 +dup2 +more
      2     3         c       1         0      0     0     0     0
      1     2         c       4         0      0     0     0     0

[step 2 deleted]
# count      state idle depth extension size unique dup1 dup2
      1 unmodified    3     3         c    1      1    0    0
      1   modified    0     3         c    2      2    0    0

[step 2 modified]
# count pattern places lost +unique +repeated +moved +dup1 +dup2 +more      state idle depth extension size unique dup1 dup2
      1       B      0    1       1         0      0     0     0     0   modified    0     2         c    2      2    0    0
      1       B      0    1       1         0      0     0     0     0   modified    0     3         c    1      1    0    0
      1       B      0    1       1         0      0     0     0     0   modified    0     3         c   16     16    0    0
      1       B      0    1       1         0      0     0     0     0 unmodified    3     2         c    1      1    0    0
      2       B      0    1       1         0      0     0     0     0 unmodified    3     3         c    1      1    0    0
      1       B      0    1       1         0      0     0     0     0 unmodified    3     3         c    2      2    0    0
      1       M      1    1       1         0      0     0     0     0   modified    0     3         c    4      4    0    0
      1       M      1    1       1         0      0     0     0     0 unmodified    3     2         c    4      4    0    0
      1      BE      0    2       2         0      0     0     0     0 unmodified    3     4         c    2      0    2    0
      1      BM      1    2       2         0      0     0     0     0   modified    0     3         c    4      4    0    0
      1      ME      1    2       2         0      0     0     0     0        new    0     3         c    4      4    0    0
      1      ME      1    2       2         0      0     0     0     0 unmodified    3     3         c    8      8    0    0
      1     BEM      0    4       4         0      0     0     0     0 unmodified    3     3         c    4      4    0    0

[step 3]
new = 4.83871%
new-modified = 33.3333%
new-deleted = 33.3333%
modified-modified = 50%
modified-deleted = 0%
unmodified-modified = 15.5556%
unmodified-deleted = 2.22222%
deleted-new = 0%

[step 3 new]
# count depth extension +unique +repeated +moved +dup1 +dup2 +more
      1     2         c       1         0      0     0     0     0
      1     3         c       1         0      0     0     0     0
      1     2         c       2         0      0     0     0     0

[step 3 deleted]
# count      state idle depth extension size unique dup1 dup2
      1        new    0     3         c    1      1    0    0
      1 unmodified    3     3         c    1      1    0    0

[step 3 modified]
# count pattern places lost +unique +repeated +moved +dup1 +dup2 +more      state idle depth extension size unique dup1 dup2
      3       B      0    1       1         0      0     0     0     0   modified    0     3         c    1      1    0    0
      1       B      0    1       1         0      0     0     0     0        new    0     2         c    4      4    0    0
      2       B      0    1       1         0      0     0     0     0 unmodified    3     2         c    1      1    0    0
      2       B      0    1       1         0      0     0     0     0 unmodified    3     3         c    1      1    0    0
      1       E      0    1       1         0      0     0     0     0   modified    0     3         c    4      4    0    0
      1       M      1    1       1         0      0     0     0     0 unmodified    3     2         c    8      8    0    0
      1      BE      0    2       2         0      0     0     0     0   modified    0     2         c    4      4    0    0
      1      BE      0    2       2         0      0     0     0     0 unmodified    1     3         c    2      2    0    0
      1      BE      0    2       2         0      0     0     0     0 unmodified    3     3         c    2      2    0    0
      1      BM      1    2       2         0      0     0     0     0   modified    0     3         c    4      4    0    0
      1     BEM      1    3       3         0      0     0     0     0   modified    0     3         c   16     16    0    0
